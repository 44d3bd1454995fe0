package io.heliostat.testing;

import static io.heliostat.testing.Waiting.until;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Semaphore;

/** A peer on a real loopback socket. It sends what it is told to, and nothing else. */
public final class SocketPeer implements AutoCloseable {
  public final Holdings holdings = new Holdings();
  private final Socket socket;
  private final Semaphore reading = new Semaphore(1, true);
  private volatile boolean ended;

  /** Takes over a connected socket. */
  public SocketPeer(Socket socket) {
    this.socket = socket;
    Thread reader = new Thread(this::read, "test-peer");
    reader.setDaemon(true);
    reader.start();
  }

  public static void needsLoopbackRange() {
    Needs.that(canBind("127.1.0.1"), "all of 127.0.0.0/8 on loopback");
  }

  public static boolean canBind(String address) {
    try (Socket trial = new Socket()) {
      trial.bind(new InetSocketAddress(address, 0));
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  public static SocketPeer connect(String from, String to, int port) {
    try {
      Socket socket = new Socket();
      socket.setReceiveBufferSize(64 * 1024);
      socket.setTcpNoDelay(true);
      socket.bind(new InetSocketAddress(from, 0));
      socket.connect(new InetSocketAddress(to, port));
      return new SocketPeer(socket);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** An established client at 127.1.0.N with identifier N.N.N.N, and no hold timer. */
  public static SocketPeer client(int number, int port, String capabilities) {
    return connect("127.1.0." + number, "127.0.0.1", port)
        .establish(RigPeer.routerId(number), 0, capabilities);
  }

  public SocketPeer establish(String routerId, int holdSeconds, String capabilities) {
    send(
        Hex.open(
                TestSettings.AS,
                holdSeconds,
                routerId,
                capabilities + Hex.fourOctetAs(TestSettings.AS))
            + Hex.keepalive());
    until("a KEEPALIVE", () -> !bodies(4).isEmpty());
    return this;
  }

  public synchronized void send(String messages) {
    try {
      socket.getOutputStream().write(Hex.bytes(messages));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public void announce(String prefix, Attributes attributes) {
    send(attributes.announce(prefix.contains(":") ? Hex.IPV6 : Hex.IPV4, Hex.prefix(prefix)));
  }

  public Attributes awaitRoute(String prefix) {
    until("a route to " + prefix, () -> holdings.route(prefix) != null);
    return holdings.route(prefix);
  }

  /**
   * Waits for the connection to end, and returns the bodies of the NOTIFICATIONs that came, in hex.
   */
  public List<String> awaitEnd() {
    until("the connection to end", () -> ended);
    return bodies(3);
  }

  /** Ends the connection with a TCP reset, as closing it with unread input does. */
  public void reset() {
    try {
      socket.setSoLinger(true, 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    close();
    awaitEnd(); // The socket closes only when its reader has let go.
  }

  public boolean hasEnded() {
    return ended;
  }

  /** The bodies of the messages of one type, in hex. */
  public List<String> bodies(int type) {
    return holdings.messages().stream()
        .filter(message -> message[18] == type)
        .map(message -> Hex.of(message).substring(38))
        .toList();
  }

  /** It reads at most one more message, until {@link #resumeReading}. */
  public void stopReading() {
    reading.acquireUninterruptibly();
  }

  public void resumeReading() {
    reading.release();
  }

  private void read() {
    try {
      DataInputStream in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
      byte[] header = new byte[19];
      while (true) {
        in.readFully(header);
        byte[] message =
            Arrays.copyOf(header, Short.toUnsignedInt(ByteBuffer.wrap(header).getShort(16)));
        in.readFully(message, header.length, message.length - header.length);
        holdings.read(ByteBuffer.wrap(message));
        reading.acquireUninterruptibly();
        reading.release();
      }
    } catch (IOException closed) {
      ended = true;
    }
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
