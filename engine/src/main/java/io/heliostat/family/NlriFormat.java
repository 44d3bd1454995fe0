package io.heliostat.family;

import com.google.errorprone.annotations.Immutable;
import io.heliostat.net.Bytes;
import java.util.List;
import java.util.Map;

/** What one family's NLRI looks like. ADD-PATH identifiers are framed outside of it. */
@Immutable
public interface NlriFormat {
  /** What {@link #read} returns for bytes that are no NLRI of this family. */
  int MALFORMED = -1;

  /**
   * Takes apart the NLRI that starts at {@code at}, which is before {@code end}. Never throws and
   * never reads at or past {@code end}.
   *
   * @param into cleared, then filled; an empty key means a well-framed NLRI that is to be ignored
   * @return where the next NLRI starts, or {@link #MALFORMED}
   */
  int read(byte[] in, int at, int end, boolean withdrawal, Nlri into);

  /** Appends the wire form. A withdrawal comes with an empty payload. */
  void write(Nlri nlri, boolean withdrawal, Bytes out);

  /** Whether MP_REACH_NLRI may carry a next hop of this many bytes. */
  boolean allowsNextHop(int length);

  /** Whether a next hop of this many bytes needs the extended next hop capability (RFC 8950). */
  default boolean isExtendedNextHop(int length) {
    return false;
  }

  /** The key as an operator reads it. */
  String print(Nlri nlri);

  /** The payload as named values, such as {@code labels}. */
  default Map<String, String> details(Nlri nlri) {
    return Map.of();
  }

  /**
   * The keys to look up for what an operator typed, most specific first: the key itself and, with
   * {@code covering}, every shorter one that contains it. Empty if the text is no key of this
   * family.
   */
  default List<byte[]> keysFor(String text, boolean covering) {
    return List.of();
  }
}
