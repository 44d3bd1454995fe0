package io.heliostat.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.net.AddressRange;
import io.heliostat.settings.PeerSettings;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.RawUnixChannelOption;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** TCP-MD5 (RFC 2385) and GTSM (RFC 5082), as Linux socket options on an epoll channel. */
final class SocketGuards {
  private static final int IP = 0;
  private static final int TCP = 6;
  private static final int IPV6 = 41;
  private static final int MAX_TTL = 255;

  private static final IntegerUnixChannelOption TTL = new IntegerUnixChannelOption("IP_TTL", IP, 2);
  private static final IntegerUnixChannelOption MIN_TTL =
      new IntegerUnixChannelOption("IP_MINTTL", IP, 21);
  private static final IntegerUnixChannelOption HOPS =
      new IntegerUnixChannelOption("IPV6_UNICAST_HOPS", IPV6, 16);
  private static final IntegerUnixChannelOption MIN_HOPS =
      new IntegerUnixChannelOption("IPV6_MINHOPCOUNT", IPV6, 73);
  private static final IntegerUnixChannelOption V6_ONLY =
      new IntegerUnixChannelOption("IPV6_V6ONLY", IPV6, 26);
  private static final IntegerUnixChannelOption SAVE_SYN =
      new IntegerUnixChannelOption("TCP_SAVE_SYN", TCP, 27);
  private static final RawUnixChannelOption SAVED_SYN =
      new RawUnixChannelOption("TCP_SAVED_SYN", TCP, 28, 512);

  /** struct tcp_md5sig: a sockaddr_storage, flags, prefix length, key length, interface and key. */
  private static final int MD5_SIZE = 216;

  private static final RawUnixChannelOption MD5 =
      new RawUnixChannelOption("TCP_MD5SIG_EXT", TCP, 32, MD5_SIZE);

  private SocketGuards() {}

  /** We always send the highest TTL, so that a peer may use GTSM whether or not we do. */
  static void prepare(Channel channel, boolean ipv6) {
    channel.config().setOption(ipv6 ? HOPS : TTL, MAX_TTL);
  }

  static void prepareListener(Channel channel, boolean ipv6) {
    prepare(channel, ipv6);
    channel.config().setOption(SAVE_SYN, 1);
    if (ipv6) {
      channel.config().setOption(V6_ONLY, 1);
    }
  }

  /**
   * Sets the key for every address in a range, or with null removes it. Netty's own option knows no
   * ranges.
   */
  static void setKey(Channel channel, AddressRange range, PeerSettings.@Nullable Secret secret) {
    byte[] address = range.network().getAddress();
    byte[] key = secret == null ? new byte[0] : secret.reveal().getBytes(UTF_8);
    ByteBuffer option = ByteBuffer.allocateDirect(MD5_SIZE).order(ByteOrder.nativeOrder());
    option
        .putShort(0, (short) (address.length == 4 ? 2 : 10))
        .put(address.length == 4 ? 4 : 8, address);
    option
        .put(128, (byte) 1)
        .put(129, (byte) range.length())
        .putShort(130, (short) key.length)
        .put(136, key);
    channel.config().setOption(MD5, option);
  }

  /** Has the kernel drop packets from more than {@code hops} away. */
  static void limitHops(Channel channel, boolean ipv6, int hops) {
    channel.config().setOption(ipv6 ? MIN_HOPS : MIN_TTL, MAX_TTL + 1 - hops);
  }

  /** Whether an accepted connection's SYN, which came before any limit was set, was within it. */
  static boolean startedWithin(Channel channel, int hops) {
    ByteBuffer syn;
    try {
      syn = channel.config().getOption(SAVED_SYN);
    } catch (ChannelException tooLarge) {
      return false;
    }
    int version = syn.get(0) >> 4;
    // A SYN cookie leaves nothing saved; then the limit on later packets has to do.
    return version == 0 || (syn.get(version == 4 ? 8 : 7) & 0xff) > MAX_TTL - hops;
  }
}
