package io.heliostat.wire;

import io.heliostat.net.Bytes;
import org.jspecify.annotations.Nullable;

/** The header that every message starts with (RFC 4271 section 4.1). */
public final class Message {
  public static final int OPEN = 1;
  public static final int UPDATE = 2;
  public static final int NOTIFICATION = 3;
  public static final int KEEPALIVE = 4;
  public static final int ROUTE_REFRESH = 5;

  public static final int HEADER = 19;
  public static final int MAX_LENGTH = 4096;
  public static final int MAX_EXTENDED_LENGTH = 65535;

  private Message() {}

  /** Appends a header and returns where it starts, for {@link #end}. */
  public static int begin(Bytes out, int type) {
    int start = out.size();
    out.put64(-1).put64(-1).put16(0).put8(type);
    return start;
  }

  public static void end(Bytes out, int start) {
    out.set16(start + 16, out.size() - start);
  }

  public static byte[] of(int type, byte[] body) {
    Bytes out = new Bytes(HEADER + body.length);
    int start = begin(out, type);
    end(out.put(body), start);
    return out.array();
  }

  public static byte[] keepalive() {
    return of(KEEPALIVE, new byte[0]);
  }

  public static int length(byte[] in, int at) {
    return Bytes.u16(in, at + 16);
  }

  public static int type(byte[] in, int at) {
    return Bytes.u8(in, at + 18);
  }

  /** Whether the message is an UPDATE or a ROUTE-REFRESH. */
  public static boolean isAboutRoutes(byte[] in, int at) {
    return type(in, at) == UPDATE || type(in, at) == ROUTE_REFRESH;
  }

  /** What is wrong with the header at {@code at} (RFC 4271 section 6.1, RFC 8654), or null. */
  public static @Nullable Notification check(byte[] in, int at, int maxLength) {
    if ((Bytes.i64(in, at) & Bytes.i64(in, at + 8)) != -1) {
      return Notification.of(ErrorCode.NOT_SYNCHRONIZED);
    }
    int length = length(in, at);
    int type = type(in, at);
    boolean fits =
        switch (type) {
          case OPEN -> length >= 29 && length <= MAX_LENGTH;
          case UPDATE -> length >= 23;
          case NOTIFICATION -> length >= 21;
          case KEEPALIVE -> length == HEADER;
          default -> length >= HEADER;
        };
    if (!fits || length > maxLength) {
      return Notification.of(ErrorCode.BAD_MESSAGE_LENGTH, in, at + 16, 2);
    }
    if (type < OPEN || type > ROUTE_REFRESH) {
      return Notification.of(ErrorCode.BAD_MESSAGE_TYPE, in, at + 18, 1);
    }
    return null;
  }
}
