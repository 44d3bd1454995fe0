package io.heliostat.mrt;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.family.NlriFormat;
import io.heliostat.mrt.MrtRecord.BgpMessage;
import io.heliostat.mrt.MrtRecord.Peer;
import io.heliostat.mrt.MrtRecord.RibEntry;
import io.heliostat.mrt.MrtRecord.StateChange;
import io.heliostat.mrt.MrtRecord.Unreadable;
import io.heliostat.net.Bytes;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** Takes apart the bodies of one file's records, remembering its peer index. */
final class RecordDecoder {
  private static final int TABLE_DUMP = 12;
  private static final int TABLE_DUMP_V2 = 13;
  private static final int BGP4MP = 16;
  private static final int BGP4MP_ET = 17;
  private static final int PEER_INDEX_TABLE = 1;
  private static final int BGP_HEADER_BYTES = 19;

  private final Nlri scratch = new Nlri();
  private List<Peer> peerIndex = List.of();

  /** Whether a type is one of those that RFC 6396 section 5.1 leaves for later use. */
  static boolean isFutureType(int type) {
    return type > 64 && type < 0xffff;
  }

  /** The types of RFC 6396 and its appendix B, except NULL: a run of zeros would pass for that. */
  static boolean isType(int type) {
    return (type >= 1 && type <= TABLE_DUMP_V2)
        || switch (type) {
          case BGP4MP, BGP4MP_ET, 32, 33, 48, 49 -> true;
          default -> false;
        };
  }

  List<MrtRecord> decode(long seconds, int type, int subtype, byte[] body) {
    ByteBuffer in = ByteBuffer.wrap(body);
    Instant time = Instant.ofEpochSecond(seconds);
    try {
      return switch (type) {
        case TABLE_DUMP -> tableDump(time, subtype, in);
        case TABLE_DUMP_V2 -> tableDumpV2(time, subtype, in);
        case BGP4MP -> bgp4mp(time, subtype, in);
        case BGP4MP_ET -> bgp4mp(time.plusNanos(1000 * u32(in)), subtype, in);
        default -> unreadable("MRT type " + type + " is not supported");
      };
    } catch (BufferUnderflowException e) {
      return malformed();
    }
  }

  /** RFC 6396 4.2. */
  private static List<MrtRecord> tableDump(Instant time, int afi, ByteBuffer in) {
    if (afi != 1 && afi != 2) {
      return unreadable("TABLE_DUMP subtype " + afi + " is not supported");
    }
    in.getInt(); // View and sequence number.
    byte[] prefix = take(in, afi == 1 ? 4 : 16);
    int bits = in.get() & 0xff;
    if (bits > 8 * prefix.length) {
      return malformed();
    }
    take(in, 5); // Status and originated time.
    Peer peer = new Peer(address(in, afi == 2), u16(in));
    byte[] nlri = new Bytes(17).put8(bits).put(prefix, 0, (bits + 7) / 8).toArray();
    return List.of(new RibEntry(time, peer, afi, 1, nlri, 0, false, take(in, u16(in))));
  }

  /** RFC 6396 4.3; RFC 8050 4 adds subtypes 8 to 12, which mirror 2 to 6. */
  private List<MrtRecord> tableDumpV2(Instant time, int subtype, ByteBuffer in) {
    if (subtype == PEER_INDEX_TABLE) {
      return readPeerIndex(in);
    }
    in.getInt(); // Sequence number.
    boolean addPath = subtype >= 8;
    return switch (subtype) {
      case 2, 8 -> rib(time, Family.IPV4_UNICAST, in, false, addPath);
      case 3, 9 -> rib(time, Family.IPV4_MULTICAST, in, false, addPath);
      case 4, 10 -> rib(time, Family.IPV6_UNICAST, in, false, addPath);
      case 5, 11 -> rib(time, Family.IPV6_MULTICAST, in, false, addPath);
      case 6, 12 -> ribGeneric(time, in, addPath);
      case 7 -> List.of(); // Where the peers are on the globe (RFC 6397).
      default -> unreadable("TABLE_DUMP_V2 subtype " + subtype + " is not supported");
    };
  }

  private List<MrtRecord> readPeerIndex(ByteBuffer in) {
    peerIndex = List.of();
    in.getInt(); // The collector's identifier.
    take(in, u16(in)); // The view's name.
    List<Peer> peers = new ArrayList<>();
    Multiset<Peer> seen = HashMultiset.create();
    for (int left = u16(in); left > 0; left--) {
      int flags = in.get();
      in.getInt(); // The peer's identifier.
      Peer peer = new Peer(address(in, (flags & 1) != 0), (flags & 2) != 0 ? u32(in) : u16(in));
      peers.add(new Peer(peer.address(), peer.as(), seen.add(peer, 1)));
    }
    peerIndex = peers;
    return List.of();
  }

  private List<MrtRecord> ribGeneric(Instant time, ByteBuffer in, boolean addPath) {
    int afi = u16(in);
    int safi = in.get() & 0xff;
    Family family = Family.of(afi, safi);
    if (family == null) {
      return unreadable("AFI " + afi + " SAFI " + safi + " is not supported");
    }
    if (addPath) {
      // RFC 8050 4.2 puts the path identifier in the NLRI; GoBGP and OpenBGPD, in each entry.
      try {
        return rib(time, family, in.duplicate(), true, false);
      } catch (BufferUnderflowException notByTheRfc) {
        return rib(time, family, in, false, true);
      }
    }
    return rib(time, family, in, false, false);
  }

  private List<MrtRecord> rib(
      Instant time, Family family, ByteBuffer in, boolean idInNlri, boolean idInEntry) {
    int sharedId = idInNlri ? in.getInt() : 0;
    require(in.hasRemaining());
    int at = in.arrayOffset() + in.position();
    int end = family.format().read(in.array(), at, at + in.remaining(), false, scratch);
    require(end != NlriFormat.MALFORMED);
    byte[] nlri = take(in, end - at);
    List<MrtRecord> entries = new ArrayList<>();
    for (int left = u16(in); left > 0; left--) {
      int index = u16(in);
      in.getInt(); // Originated time.
      int pathId = idInEntry ? in.getInt() : sharedId;
      byte[] attributes = take(in, u16(in));
      entries.add(
          index < peerIndex.size()
              ? new RibEntry(
                  time,
                  peerIndex.get(index),
                  family.afi(),
                  family.safi(),
                  nlri,
                  pathId,
                  true,
                  attributes)
              : new Unreadable("the peer is not in the dump's peer index"));
    }
    require(!in.hasRemaining());
    return entries;
  }

  /** RFC 6396 4.4; RFC 8050 3 adds subtypes 8 to 11. */
  private static List<MrtRecord> bgp4mp(Instant time, int subtype, ByteBuffer in) {
    if (subtype == 2 || subtype == 3 || subtype > 11) {
      return unreadable("BGP4MP subtype " + subtype + " is not supported");
    }
    boolean fourOctetAs = subtype == 4 || (subtype >= 5 && subtype % 2 == 1);
    long as = fourOctetAs ? u32(in) : u16(in);
    take(in, fourOctetAs ? 6 : 4); // Local AS and interface index.
    int afi = u16(in);
    require(afi == 1 || afi == 2);
    Peer peer = new Peer(address(in, afi == 2), as);
    take(in, afi == 2 ? 16 : 4); // Local address.
    if (subtype == 0 || subtype == 5) {
      return List.of(new StateChange(time, peer, u16(in), u16(in)));
    }
    require(in.remaining() >= BGP_HEADER_BYTES);
    int length = Short.toUnsignedInt(in.getShort(in.position() + 16));
    require(length >= BGP_HEADER_BYTES);
    boolean local = subtype == 6 || subtype == 7 || subtype >= 10;
    return List.of(new BgpMessage(time, peer, local, fourOctetAs, subtype >= 8, take(in, length)));
  }

  private static List<MrtRecord> malformed() {
    return unreadable("the MRT record is malformed");
  }

  private static List<MrtRecord> unreadable(String reason) {
    return List.of(new Unreadable(reason));
  }

  /** Ends the record the same way as reading past its end does. */
  private static void require(boolean wellFormed) {
    if (!wellFormed) {
      throw new BufferUnderflowException();
    }
  }

  private static InetAddress address(ByteBuffer in, boolean ipv6) {
    try {
      return InetAddress.getByAddress(take(in, ipv6 ? 16 : 4));
    } catch (UnknownHostException onlyForOtherLengths) {
      throw new AssertionError(onlyForOtherLengths);
    }
  }

  private static byte[] take(ByteBuffer in, int length) {
    require(length <= in.remaining());
    byte[] bytes = new byte[length];
    in.get(bytes);
    return bytes;
  }

  private static int u16(ByteBuffer in) {
    return Short.toUnsignedInt(in.getShort());
  }

  private static long u32(ByteBuffer in) {
    return Integer.toUnsignedLong(in.getInt());
  }
}
