package io.heliostat.family;

import io.heliostat.net.Bytes;

/** An SR policy (RFC 9830 section 2.1). The key is [distinguisher][color][endpoint]. */
final class SrPolicyFormat implements NlriFormat {
  private final int keyBytes;

  SrPolicyFormat(int addressBytes) {
    keyBytes = 8 + addressBytes;
  }

  @Override
  public int read(byte[] in, int at, int end, boolean withdrawal, Nlri into) {
    int next = at + 1 + keyBytes;
    if (Bytes.u8(in, at) != 8 * keyBytes || next > end) {
      return MALFORMED;
    }
    into.clear();
    into.key.put(in, at + 1, keyBytes);
    return next;
  }

  @Override
  public void write(Nlri nlri, boolean withdrawal, Bytes out) {
    out.put8(8 * keyBytes).put(nlri.key);
  }

  @Override
  public String print(Nlri nlri) {
    Fields key = new Fields(nlri.key.array(), 0, keyBytes);
    return key.u32("distinguisher").u32("color").lastAddress("endpoint").toString();
  }
}
