package io.heliostat.wire;

import io.heliostat.net.Bytes;

/**
 * An OPEN (RFC 4271 section 4.2).
 *
 * @param as the sender's whole AS number, unsigned
 */
public record Open(int as, int holdSeconds, int routerId, Capabilities capabilities) {
  private static final int VERSION = 4;
  private static final int CAPABILITIES = 2;
  private static final int EXTENDED_PARAMETERS = 255;

  /** An OPEN, or the error that answers it. */
  public sealed interface Result {}

  /** The message was well formed. */
  public record Accepted(Open open) implements Result {}

  /** The message was not. */
  public record Refused(Notification error) implements Result {}

  /** Whether its capabilities outgrow the one-octet length of RFC 4271. */
  public boolean needsExtendedParameters() {
    return CapabilityWriter.write(capabilities, as).length + 2 > 255;
  }

  public byte[] toMessage() {
    Bytes body =
        new Bytes().put8(VERSION).put16(AsPath.twoOctets(as)).put16(holdSeconds).put32(routerId);
    byte[] offer = CapabilityWriter.write(capabilities, as);
    if (offer.length == 0) {
      body.put8(0);
    } else if (!needsExtendedParameters()) {
      body.put8(offer.length + 2).put8(CAPABILITIES).put8(offer.length);
    } else { // RFC 9072
      body.put8(255).put8(EXTENDED_PARAMETERS).put16(offer.length + 3);
      body.put8(CAPABILITIES).put16(offer.length);
    }
    return Message.of(Message.OPEN, body.put(offer).toArray());
  }

  /** Reads a message body of at least ten bytes (RFC 4271 section 6.2). */
  public static Result read(byte[] in, int body, int end) {
    if (in[body] != VERSION) {
      return new Refused(Notification.of(ErrorCode.UNSUPPORTED_VERSION, new byte[] {0, VERSION}));
    }
    int length = Bytes.u8(in, body + 9);
    int at = body + 10;
    boolean extended = length > 0 && end - at >= 3 && Bytes.u8(in, at) == EXTENDED_PARAMETERS;
    if (extended) {
      length = Bytes.u16(in, at + 1);
      at += 3;
    }
    if (at + length != end) {
      return refused(ErrorCode.OPEN_ERROR);
    }
    CapabilityReader capabilities = new CapabilityReader(in);
    while (at < end) {
      int value = at + (extended ? 3 : 2);
      if (value > end) {
        return refused(ErrorCode.OPEN_ERROR);
      }
      int next = value + (extended ? Bytes.u16(in, at + 1) : Bytes.u8(in, at + 1));
      if (in[at] != CAPABILITIES) {
        return refused(ErrorCode.UNSUPPORTED_PARAMETER);
      }
      if (next > end || !capabilities.read(value, next)) {
        return refused(ErrorCode.OPEN_ERROR);
      }
      at = next;
    }
    int holdSeconds = Bytes.u16(in, body + 3);
    if (holdSeconds == 1 || holdSeconds == 2) {
      return refused(ErrorCode.UNACCEPTABLE_HOLD_TIME);
    }
    int routerId = Bytes.i32(in, body + 5);
    if (routerId == 0) { // RFC 6286 section 2.2
      return refused(ErrorCode.BAD_IDENTIFIER);
    }
    if (Bytes.u16(in, body + 1) == 0) { // RFC 7607 section 2
      return refused(ErrorCode.BAD_PEER_AS);
    }
    int as = capabilities.as(Bytes.u16(in, body + 1));
    return new Accepted(new Open(as, holdSeconds, routerId, capabilities.result()));
  }

  private static Result refused(ErrorCode error) {
    return new Refused(Notification.of(error));
  }
}
