package io.heliostat.lab.speaker;

import static io.heliostat.lab.speaker.Messages.HEADER;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HexFormat;

/** An established session over a blocking socket. One thread may read while another sends. */
public final class Session implements Closeable {
  private final Socket socket;
  private final byte[] buffer = new byte[128 * 1024];
  private final ByteBuffer message = ByteBuffer.wrap(buffer);
  private int next;
  private int filled;

  /** Takes a connected socket through OPEN and KEEPALIVE. */
  public Session(Socket socket, String open) throws IOException {
    this.socket = socket;
    try {
      socket.setTcpNoDelay(true);
      send(open);
      read(Messages.OPEN);
      send(Messages.message(Messages.KEEPALIVE, ""));
      read(Messages.KEEPALIVE);
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  /** Dials. A read fails after {@code patience}; zero waits for ever. */
  public static Session dial(String from, InetSocketAddress to, String open, Duration patience)
      throws IOException {
    Socket socket = new Socket(to.getAddress(), to.getPort(), InetAddress.getByName(from), 0);
    socket.setSoTimeout((int) patience.toMillis());
    return new Session(socket, open);
  }

  public void send(String hex) throws IOException {
    send(Messages.bytes(hex));
  }

  public void send(byte[] messages) throws IOException {
    socket.getOutputStream().write(messages);
  }

  /** The next UPDATE with its header, from position to limit. Valid until the next call. */
  public ByteBuffer readUpdate() throws IOException {
    return read(Messages.UPDATE);
  }

  private ByteBuffer read(int wanted) throws IOException {
    while (true) {
      fill(HEADER);
      int length = (buffer[next + 16] & 0xff) << 8 | (buffer[next + 17] & 0xff);
      if (length < HEADER) {
        throw new ProtocolException("a message of " + length + " bytes");
      }
      fill(length);
      int start = next;
      next += length;
      if (buffer[start + 18] == wanted) {
        return message.limit(next).position(start);
      }
      if (buffer[start + 18] == Messages.NOTIFICATION) {
        throw new ProtocolException(
            "NOTIFICATION " + HexFormat.of().formatHex(buffer, start + HEADER, next));
      }
    }
  }

  private void fill(int bytes) throws IOException {
    while (filled - next < bytes) {
      System.arraycopy(buffer, next, buffer, 0, filled - next);
      filled -= next;
      next = 0;
      int read = socket.getInputStream().read(buffer, filled, buffer.length - filled);
      if (read < 0) {
        throw new EOFException("the other side closed the connection");
      }
      filled += read;
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
