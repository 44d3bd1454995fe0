package io.heliostat.mrt;

import java.io.IOException;

/** A file cannot be read as MRT at all. The message is one line that names the file and why. */
public final class MrtException extends IOException {
  private static final long serialVersionUID = 1;

  MrtException(String message) {
    super(message);
  }
}
