package io.heliostat.event;

import io.heliostat.export.ExportProfile;
import org.jspecify.annotations.Nullable;

/** What the owner of a reflector tells every replica. */
public sealed interface Change {
  /** At least the bytes of the names, words and addresses in it. A peer may have chosen some. */
  default int textBytes() {
    if (this instanceof Closed closed) {
      return 3 * closed.reason.length();
    }
    if (this instanceof Serving serving && serving.profile != null) {
      return 96
          + 3
              * (serving.profile.policy().length()
                  + String.join(" ", serving.profile.locations()).length());
    }
    return this instanceof Opened opened ? 64 + 3 * opened.session.importPolicy().length() : 0;
  }

  /** The first change of a tenure. Every older tenure of the reflector is over. */
  record Started() implements Change {}

  /** A session is established. Sent again when its import policy gets another name. */
  record Opened(Session session) implements Change {}

  /** Checked UPDATE content, in the form of {@link RouteBatch}. */
  record Routes(int session, byte[] batch) implements Change {}

  /** The peer has sent its whole table. */
  record EndOfRib(int session) implements Change {}

  /**
   * The session, or this family of it, has ended.
   *
   * @param graceful its paths stay for a while
   * @param conclusive it brought routes or was ended on purpose, so no collision explains its end
   */
  record Closed(int session, boolean graceful, boolean conclusive, String reason)
      implements Change {
    public Closed(int session, boolean graceful, String reason) {
      this(session, graceful, false, reason);
    }

    public Closed(int session, boolean graceful) {
      this(session, graceful, "");
    }
  }

  /** The peer is sent routes on these terms from now on; with null, no longer. */
  record Serving(int session, @Nullable ExportProfile profile) implements Change {}

  /** The owner has let go. Its sessions' paths stay for a while. */
  record Ended() implements Change {}
}
