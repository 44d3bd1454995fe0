package io.heliostat.bmp;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.family.Family;
import io.heliostat.net.Bytes;
import io.heliostat.transport.Connection;
import io.heliostat.transport.Transcript;
import io.heliostat.wire.Message;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import java.util.Objects;

/** Writes BMP messages (RFC 7854 section 4) to a stream. */
final class BmpWriter {
  private static final int VERSION = 3;
  private static final int ROUTE_MONITORING = 0;
  private static final int STATISTICS = 1;
  private static final int PEER_DOWN = 2;
  private static final int PEER_UP = 3;
  private static final int INITIATION = 4;
  private static final int TERMINATION = 5;

  private final OutputStream stream;
  private final Bytes message = new Bytes();

  BmpWriter(OutputStream stream) {
    this.stream = stream;
  }

  void initiation(String description, String name) throws IOException {
    begin(INITIATION);
    tlv(1, description.getBytes(UTF_8));
    tlv(2, name.getBytes(UTF_8));
    end();
  }

  /** With reason 0, administratively closed. */
  void termination() throws IOException {
    begin(TERMINATION);
    tlv(1, new byte[2]);
    end();
  }

  void peerUp(PeerHeader peer, long millis, Connection connection) throws IOException {
    peer.write(millis, begin(PEER_UP));
    PeerHeader.putAddress(connection.local(), message);
    message.put16(connection.localPort()).put16(connection.remotePort());
    message.put(Objects.requireNonNull(connection.transcript().sentOpen()));
    message.put(Objects.requireNonNull(connection.transcript().receivedOpen()));
    end();
  }

  /** RFC 9069 section 5.2: no addresses, a made-up OPEN twice, and the table's name. */
  void locRibUp(PeerHeader table, long millis, byte[] open) throws IOException {
    table.write(millis, begin(PEER_UP));
    PeerHeader.putAddress(null, message);
    message.put32(0).put(open).put(open);
    tlv(3, "global".getBytes(UTF_8));
    end();
  }

  /**
   * Section 4.9: reasons 1 and 2 are our close with a NOTIFICATION and without, 3 and 4 the peer's.
   */
  void peerDown(PeerHeader peer, long millis, Transcript transcript) throws IOException {
    peer.write(millis, begin(PEER_DOWN));
    Transcript.Ending ending = transcript.ending();
    byte[] notification = ending.notification();
    if (notification != null) {
      message.put8(ending.byPeer() ? 3 : 1).put(notification);
    } else if (ending.byPeer()) {
      message.put8(4);
    } else {
      message.put8(2).put16(0); // No event of RFC 4271 section 8.1 stands for it.
    }
    end();
  }

  /** One message for each of the whole UPDATEs in {@code updates}. */
  void routes(PeerHeader table, long millis, Bytes updates) throws IOException {
    byte[] in = updates.array();
    for (int at = 0; at < updates.size(); at += Message.length(in, at)) {
      table.write(millis, begin(ROUTE_MONITORING));
      message.put(in, at, Message.length(in, at));
      end();
    }
  }

  /** A gauge of routes, as a total of one type and by family of another (section 4.8). */
  void statistics(
      PeerHeader peer, long millis, int totalType, int familyType, Map<Family, Long> routes)
      throws IOException {
    peer.write(millis, begin(STATISTICS));
    message.put32(1 + routes.size());
    message.put16(totalType).put16(8).put64(routes.values().stream().mapToLong(n -> n).sum());
    routes.forEach(
        (family, count) ->
            message
                .put16(familyType)
                .put16(11)
                .put16(family.afi())
                .put8(family.safi())
                .put64(count));
    end();
  }

  void flush() throws IOException {
    stream.flush();
  }

  private Bytes begin(int type) {
    return message.clear().put8(VERSION).put32(0).put8(type);
  }

  private void tlv(int type, byte[] value) {
    message.put16(type).put16(value.length).put(value);
  }

  private void end() throws IOException {
    message.set32(1, message.size());
    stream.write(message.array(), 0, message.size());
  }
}
