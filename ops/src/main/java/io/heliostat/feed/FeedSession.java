package io.heliostat.feed;

import static java.util.concurrent.TimeUnit.SECONDS;
import static java.util.stream.Collectors.toSet;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.family.Family;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.wire.Capabilities;
import io.heliostat.wire.ErrorCode;
import io.heliostat.wire.Message;
import io.heliostat.wire.Notification;
import io.heliostat.wire.Open;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** One dialled iBGP session. It keeps itself alive, and discards the routes that it is sent. */
public final class FeedSession implements AutoCloseable {
  /** Leaves 127.0.0.1 to a daemon on the same machine: a speaker takes one session an address. */
  private static final String LOOPBACK_SOURCE = "127.0.0.99";

  private static final int HOLD_SECONDS = 90;
  private static final int SETUP_MILLIS = 20_000;
  private static final int PARTING_SECONDS = 2;

  private final Socket socket;
  private final String speaker;
  private final DataInputStream in;
  private final byte[] message = new byte[Message.MAX_EXTENDED_LENGTH];
  private final Lock writing = new ReentrantLock();
  private final CountDownLatch ended = new CountDownLatch(1);
  private final AtomicBoolean closing = new AtomicBoolean();
  private final Terms terms;
  private volatile @Nullable String failure;

  private FeedSession(Socket socket, FeedSettings settings) throws IOException {
    this.socket = socket;
    speaker = Addresses.format(settings.target());
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream(), 1 << 16));
    socket.setSoTimeout(SETUP_MILLIS);
    socket.setTcpNoDelay(true);
    Open theirs = exchangeOpens(settings);
    terms = Terms.of(settings.as(), theirs.capabilities());
    int holdSeconds = Math.min(HOLD_SECONDS, theirs.holdSeconds());
    socket.setSoTimeout(1000 * holdSeconds);
    start("feed-reader", this::drain);
    if (holdSeconds > 0) {
      start("feed-keepalive", () -> keepAlive(holdSeconds / 3));
    }
  }

  /** Returns an established session, or throws with one line that says why there is none. */
  public static FeedSession open(FeedSettings settings) throws IOException {
    Socket socket = new Socket();
    try {
      connect(socket, settings);
      return new FeedSession(socket, settings);
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  private static void connect(Socket socket, FeedSettings settings) throws IOException {
    InetAddress target = settings.target().getAddress();
    InetAddress source = settings.source();
    if (source != null) {
      try {
        socket.bind(new InetSocketAddress(source, 0));
      } catch (IOException e) {
        throw new IOException(
            "cannot send from " + Addresses.format(source) + ": " + e.getMessage(), e);
      }
    } else if (target instanceof Inet4Address && target.isLoopbackAddress()) {
      try {
        socket.bind(new InetSocketAddress(Addresses.parse(LOOPBACK_SOURCE), 0));
      } catch (IOException onlyLocalhostExists) {
        socket.bind(null);
      }
    }
    try {
      socket.connect(settings.target(), SETUP_MILLIS);
    } catch (IOException e) {
      throw new IOException(
          "cannot connect to %s: %s; start a speaker there, or name another with --to"
              .formatted(Addresses.format(settings.target()), e.getMessage()),
          e);
    }
  }

  private Open exchangeOpens(FeedSettings settings) throws IOException {
    try {
      byte[] open = new Open(settings.as(), HOLD_SECONDS, routerId(settings), offer()).toMessage();
      write(open, open.length);
      expect(Message.OPEN, ErrorCode.UNEXPECTED_IN_OPEN_SENT);
      Open.Result result = Open.read(message, Message.HEADER, Message.length(message, 0));
      if (result instanceof Open.Refused refused) {
        throw refuse(refused.error(), "its OPEN is wrong: " + refused.error());
      }
      Open theirs = ((Open.Accepted) result).open();
      if (theirs.as() != settings.as()) {
        String as = Integer.toUnsignedString(theirs.as());
        throw refuse(
            Notification.of(ErrorCode.BAD_PEER_AS),
            "it is in AS " + as + " and the feed is an iBGP client; add --as " + as);
      }
      write(Message.keepalive(), Message.HEADER);
      expect(Message.KEEPALIVE, ErrorCode.UNEXPECTED_IN_OPEN_CONFIRM);
      return theirs;
    } catch (EOFException | SocketException e) {
      throw new IOException(
          "%s closed the connection; does it accept %s as a peer, and is no other feed using that? See --from"
              .formatted(speaker, source()),
          e);
    } catch (IOException e) {
      throw new IOException("no session with " + speaker + ": " + reason(e), e);
    }
  }

  private int routerId(FeedSettings settings) {
    InetAddress local = socket.getLocalAddress();
    if (settings.routerId() != 0) {
      return settings.routerId();
    }
    // A speaker on this machine may well have 127.0.0.1 as its own identifier.
    return local instanceof Inet4Address && !source().equals("127.0.0.1")
        ? Bytes.i32(local.getAddress(), 0)
        : Addresses.identifier(LOOPBACK_SOURCE);
  }

  private static Capabilities offer() {
    Set<Family> all = Set.copyOf(Family.ALL);
    Set<Family> extendedNextHop = all.stream().filter(Family::hasExtendedNextHop).collect(toSet());
    return Capabilities.relaying(all, extendedNextHop, all);
  }

  private void expect(int type, ErrorCode otherwise) throws IOException {
    if (read() != type) {
      throw refuse(Notification.of(otherwise), "it sent a message out of turn");
    }
  }

  /** Reads a message and returns its type. A NOTIFICATION is thrown. */
  private int read() throws IOException {
    in.readFully(message, 0, Message.HEADER);
    Notification error = Message.check(message, 0, Message.MAX_EXTENDED_LENGTH);
    if (error != null) {
      throw refuse(error, "what it sent is not BGP: " + error);
    }
    int length = Message.length(message, 0);
    in.readFully(message, Message.HEADER, length - Message.HEADER);
    if (Message.type(message, 0) == Message.NOTIFICATION) {
      throw new IOException("it sent " + Notification.read(message, Message.HEADER, length));
    }
    return Message.type(message, 0);
  }

  private IOException refuse(Notification error, String why) {
    sendLast(error);
    return new IOException(why);
  }

  private void drain() {
    try {
      while (true) {
        read();
      }
    } catch (IOException e) {
      // After our goodbye the speaker may still object to an UPDATE that went before it.
      if (!closing.get() || Message.type(message, 0) == Message.NOTIFICATION) {
        failure = "the session with " + speaker + " ended: " + reason(e);
        if (e instanceof SocketTimeoutException) {
          sendLast(Notification.of(ErrorCode.HOLD_TIMER_EXPIRED));
        }
      }
    } finally {
      disconnect();
      ended.countDown();
    }
  }

  private static String reason(IOException e) {
    if (e instanceof SocketTimeoutException) {
      return "it has gone silent";
    }
    return e instanceof EOFException ? "it closed the connection" : String.valueOf(e.getMessage());
  }

  private void keepAlive(int intervalSeconds) {
    try {
      while (!endsWithin(intervalSeconds)) {
        write(Message.keepalive(), Message.HEADER);
      }
    } catch (IOException broken) {
      // The reader meets the same fault, and reports it.
    }
  }

  Terms terms() {
    return terms;
  }

  /** Our address. */
  public String source() {
    return Addresses.format(socket.getLocalAddress());
  }

  /** Sends whole messages, at the pace at which the speaker reads. */
  void send(Bytes messages) throws IOException {
    try {
      write(messages.array(), messages.size());
    } catch (IOException e) {
      // A NOTIFICATION says more than a broken pipe does.
      endsWithin(PARTING_SECONDS);
      throw new IOException(failure != null ? failure : "the session was closed", e);
    }
  }

  private void write(byte[] bytes, int length) throws IOException {
    writing.lock();
    try {
      socket.getOutputStream().write(bytes, 0, length);
    } finally {
      writing.unlock();
    }
  }

  private void sendLast(Notification notification) {
    if (!Uninterruptibles.tryLockUninterruptibly(writing, 1, SECONDS)) {
      return;
    }
    try {
      socket.getOutputStream().write(notification.toMessage());
      socket.shutdownOutput();
    } catch (IOException alreadyGone) {
      // There is nobody left to tell.
    } finally {
      writing.unlock();
    }
  }

  /** Waits for the session's end, and returns why it ended unless {@link #close} did that. */
  public Optional<String> awaitEnd() {
    Uninterruptibles.awaitUninterruptibly(ended);
    return Optional.ofNullable(failure);
  }

  /** Says goodbye and waits until the speaker has read everything: a reset could discard some. */
  public void finish() throws IOException {
    if (!closing.getAndSet(true)) {
      sendLast(goodbye());
    }
    endsWithin(HOLD_SECONDS);
    disconnect();
    if (failure != null) {
      throw new IOException(failure);
    }
  }

  /** Ends the session promptly, from any thread. */
  @Override
  public void close() {
    if (!closing.getAndSet(true)) {
      start("feed-goodbye", () -> sendLast(goodbye()));
    }
    endsWithin(PARTING_SECONDS);
    disconnect();
  }

  @CanIgnoreReturnValue
  private boolean endsWithin(int seconds) {
    return Uninterruptibles.awaitUninterruptibly(ended, seconds, SECONDS);
  }

  private static Notification goodbye() {
    return Notification.withText(ErrorCode.ADMINISTRATIVE_SHUTDOWN, "the feed has ended");
  }

  private void disconnect() {
    try {
      socket.close();
    } catch (IOException alreadyGone) {
      // Closed is what was wanted.
    }
  }

  private static void start(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    thread.start();
  }
}
