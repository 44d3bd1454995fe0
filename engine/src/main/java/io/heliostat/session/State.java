package io.heliostat.session;

/** The states of RFC 4271 section 8.2.2. */
public enum State {
  IDLE("Idle"),
  CONNECT("Connect"),
  ACTIVE("Active"),
  OPEN_SENT("OpenSent"),
  OPEN_CONFIRM("OpenConfirm"),
  ESTABLISHED("Established");

  private final String label;

  State(String label) {
    this.label = label;
  }

  @Override
  public String toString() {
    return label;
  }
}
