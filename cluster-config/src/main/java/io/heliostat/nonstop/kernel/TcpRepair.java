package io.heliostat.nonstop.kernel;

import io.heliostat.cluster.address.KernelSocket;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.RawUnixChannelOption;
import io.netty.channel.unix.UnixChannel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads and sets the state of a TCP socket (TCP_REPAIR). Failures are {@link ChannelException}s.
 */
public final class TcpRepair {
  private static final Logger LOG = LoggerFactory.getLogger(TcpRepair.class);
  private static final int TCP = 6;
  private static final IntegerUnixChannelOption MAXSEG = option("TCP_MAXSEG", 2);
  private static final IntegerUnixChannelOption REPAIR = option("TCP_REPAIR", 19);
  private static final IntegerUnixChannelOption QUEUE = option("TCP_REPAIR_QUEUE", 20);
  private static final IntegerUnixChannelOption SEQUENCE = option("TCP_QUEUE_SEQ", 21);
  private static final IntegerUnixChannelOption TIMESTAMP = option("TCP_TIMESTAMP", 24);
  private static final IntegerUnixChannelOption LONGEST_TIMEOUT = option("TCP_RTO_MAX_MS", 44);
  private static final IntegerUnixChannelOption SEND_BUFFER =
      new IntegerUnixChannelOption("SO_SNDBUFFORCE", 1, 32);
  private static final RawUnixChannelOption INFO =
      new RawUnixChannelOption("TCP_INFO", TCP, 11, 128);
  private static final RawUnixChannelOption OPTIONS =
      new RawUnixChannelOption("TCP_REPAIR_OPTIONS", TCP, 22, 8);
  private static final RawUnixChannelOption WINDOW =
      new RawUnixChannelOption("TCP_REPAIR_WINDOW", TCP, 29, 20);

  private static final int ON = 1;
  private static final int OFF_AND_PROBE = 0;
  private static final int OFF = -1;
  private static final int RECEIVED = 1;
  private static final int SENT = 2;
  private static final int HAS_TIMESTAMPS = 1;
  private static final int HAS_SACK = 2;
  private static final int HAS_SCALES = 4;

  /** Fixed, because all that waits unread is copied whenever more of it must be acknowledged. */
  private static final int RECEIVE_BUFFER = 256 * 1024;

  /**
   * A timestamp that is behind kills the connection, and one just ahead spoils its round trip time.
   */
  private static final int TIMESTAMP_JUMP = 3_600_000;

  private static final ThreadLocal<ByteBuffer> PEEKED =
      ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(4 * RECEIVE_BUFFER));

  private TcpRepair() {}

  private static IntegerUnixChannelOption option(String name, int number) {
    return new IntegerUnixChannelOption(name, TCP, number);
  }

  /** For a connection on which nothing has been read or written. */
  public static TcpState describe(SocketChannel channel) throws IOException {
    ChannelConfig socket = channel.config();
    socket.setOption(ChannelOption.SO_RCVBUF, RECEIVE_BUFFER);
    socket.setOption(REPAIR, ON);
    try {
      socket.setOption(QUEUE, SENT);
      int firstSent = socket.getOption(SEQUENCE);
      socket.setOption(QUEUE, RECEIVED);
      int next;
      int waiting;
      do {
        next = socket.getOption(SEQUENCE);
        waiting = peek(channel).limit();
      } while (next != socket.getOption(SEQUENCE));
      ByteBuffer info = info(channel);
      return new TcpState(
          firstSent, next - waiting, socket.getOption(MAXSEG), info.get(5), info.get(6) & 0xff);
    } finally {
      leave(socket, OFF);
    }
  }

  private static void leave(ChannelConfig socket, int how) {
    socket.setOption(REPAIR, how);
    // That has cleared it, and a later listener could not bind.
    socket.setOption(ChannelOption.SO_REUSEADDR, true);
  }

  /**
   * The kernel takes the time that a segment has waited for a lost standby for the round trip, and
   * would then repeat a lost segment too late for a short hold time. With an eighth of that time as
   * the limit, its 15 attempts still outlast the hold time. Linux has the option since 6.15.
   */
  public static void limitRetransmissionTimeout(SocketChannel channel, int holdSeconds) {
    int millis = Math.max(1000, 1000 * holdSeconds / 8);
    try {
      if (holdSeconds > 0 && millis < channel.config().getOption(LONGEST_TIMEOUT)) {
        channel.config().setOption(LONGEST_TIMEOUT, millis);
      }
    } catch (ChannelException olderKernel) {
      LOG.debug("The retransmission timeout keeps its limit", olderKernel);
    }
  }

  /** What has arrived and has not been read. Valid until this thread's next call. */
  public static ByteBuffer peek(SocketChannel channel) throws IOException {
    ByteBuffer into = PEEKED.get();
    return into.slice(0, KernelSocket.peek(((UnixChannel) channel).fd().intValue(), into));
  }

  private static ByteBuffer info(SocketChannel channel) {
    return channel.config().getOption(INFO).order(ByteOrder.nativeOrder());
  }

  /** The kernel's count of the bytes that the peer has acknowledged to this socket. */
  public static long acknowledged(SocketChannel channel) {
    return info(channel).getLong(120);
  }

  public static int timestamp(SocketChannel channel) {
    return channel.config().getOption(TIMESTAMP);
  }

  /** For a new socket, which will then connect without a packet. */
  public static void prepare(SocketChannel channel, TcpState next) {
    ChannelConfig socket = channel.config();
    socket.setOption(ChannelOption.SO_RCVBUF, RECEIVE_BUFFER);
    socket.setOption(REPAIR, ON);
    socket.setOption(QUEUE, SENT);
    socket.setOption(SEQUENCE, next.firstSent());
    socket.setOption(QUEUE, RECEIVED);
    socket.setOption(SEQUENCE, next.firstReceived());
    socket.setOption(MAXSEG, Math.min(next.mss(), Short.MAX_VALUE));
  }

  /**
   * Brings it to life. All that is unacknowledged counts as sent, since any of it may have been.
   *
   * @param timestamp what the former socket's would be now
   */
  public static void complete(
      SocketChannel channel, TcpState next, int timestamp, byte[] unacknowledged)
      throws IOException {
    ChannelConfig socket = channel.config();
    socket.setOption(OPTIONS, words(2, next.mss()));
    if ((next.options() & HAS_SCALES) != 0) {
      socket.setOption(OPTIONS, words(3, (next.scales() & 0xf) | (next.scales() >> 4) << 16));
    }
    if ((next.options() & HAS_SACK) != 0) {
      socket.setOption(OPTIONS, words(4, 0));
    }
    if ((next.options() & HAS_TIMESTAMPS) != 0) {
      socket.setOption(OPTIONS, words(8, 0));
      socket.setOption(
          TIMESTAMP, (timestamp + TIMESTAMP_JUMP) & ~1); // Bit 0 asks for microseconds.
    }
    if (unacknowledged.length > 0) {
      queue(channel, unacknowledged);
    }
    // The peer's first acknowledgement brings its true window.
    socket.setOption(
        WINDOW, words(next.firstReceived() - 1, 16_384, 65_535, 65_535, next.firstReceived()));
    leave(socket, OFF_AND_PROBE);
  }

  private static void queue(SocketChannel channel, byte[] bytes) throws IOException {
    ChannelConfig socket = channel.config();
    if (2 * bytes.length > socket.getOption(ChannelOption.SO_SNDBUF) / 2) {
      socket.setOption(SEND_BUFFER, Math.max(2 * bytes.length, 2 << 20));
    }
    socket.setOption(QUEUE, SENT);
    ByteBuf direct = channel.alloc().directBuffer(bytes.length).writeBytes(bytes);
    try {
      ByteBuffer view = direct.nioBuffer();
      for (int at = 0; at < bytes.length; ) {
        int written = ((UnixChannel) channel).fd().write(view, at, bytes.length);
        if (written == 0) {
          throw new IOException(
              "the kernel has no room for " + bytes.length + " unacknowledged bytes");
        }
        at += written;
      }
    } finally {
      direct.release();
    }
  }

  private static ByteBuffer words(int... words) {
    ByteBuffer value = ByteBuffer.allocate(4 * words.length).order(ByteOrder.nativeOrder());
    value.asIntBuffer().put(words);
    return value;
  }
}
