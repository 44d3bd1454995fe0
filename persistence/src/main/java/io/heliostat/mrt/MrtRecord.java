package io.heliostat.mrt;

import java.net.InetAddress;
import java.time.Instant;

/** One thing that an MRT file says. A table dump's record gives one of these for each path. */
public sealed interface MrtRecord {
  /**
   * The speaker that the recording router had a session with.
   *
   * @param twin how many entries of a dump's peer index before it have the same address and AS
   */
  record Peer(InetAddress address, long as, int twin) {
    public Peer(InetAddress address, long as) {
      this(address, as, 0);
    }
  }

  /**
   * One path of a table dump.
   *
   * @param nlri in its wire form, without a path identifier
   * @param pathId 0 unless the dump has ADD-PATH
   * @param attributes as recorded: MP_REACH_NLRI may be only a next hop (RFC 6396 4.3.4)
   */
  record RibEntry(
      Instant time,
      Peer peer,
      int afi,
      int safi,
      byte[] nlri,
      int pathId,
      boolean fourOctetAs,
      byte[] attributes)
      implements MrtRecord {}

  /**
   * A whole BGP message, from its marker on. Its length field is right.
   *
   * @param local whether the recording router sent it to the peer, instead of receiving it
   */
  record BgpMessage(
      Instant time, Peer peer, boolean local, boolean fourOctetAs, boolean addPath, byte[] bytes)
      implements MrtRecord {
    public int type() {
      return bytes[18] & 0xff;
    }
  }

  /** States count from Idle, 1, to Established, 6 (RFC 6396 4.4.1). */
  record StateChange(Instant time, Peer peer, int from, int to) implements MrtRecord {
    private static final int ESTABLISHED = 6;

    public boolean endsSession() {
      return from == ESTABLISHED && to != ESTABLISHED;
    }
  }

  /** A record that was passed over. Records with the same fault have the same reason. */
  record Unreadable(String reason) implements MrtRecord {}
}
