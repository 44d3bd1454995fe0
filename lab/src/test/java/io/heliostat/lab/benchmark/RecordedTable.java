package io.heliostat.lab.benchmark;

import io.heliostat.lab.speaker.AfiSafi;
import io.heliostat.lab.speaker.Messages;
import io.heliostat.lab.speaker.Session;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * The IPv4 table of an MRT file, in the UPDATEs that {@code heliostat feed} makes of it. An UPDATE
 * is left out if it names a prefix again or holds our AS.
 */
final class RecordedTable extends Table {
  private final Long2IntOpenHashMap numbers = new Long2IntOpenHashMap();
  private final LongArrayList fingerprints = new LongArrayList();
  private final byte[] updates;
  private int updateCount;

  RecordedTable(String file) throws IOException {
    super(AfiSafi.IPV4, false);
    numbers.defaultReturnValue(-1);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (Reflector feed = new Reflector();
        ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      listener.setSoTimeout(30_000);
      String path = Path.of(file).toRealPath().toString();
      feed.start(
          "feed", Daemons.LAUNCHER, "feed", path, "--to", "127.0.0.1:" + listener.getLocalPort());
      String open = Messages.open(AS, 1, Messages.multiprotocol(family) + Messages.fourOctetAs(AS));
      try (Session session = new Session(listener.accept(), open)) {
        UpdateParts parts = new UpdateParts();
        do {
          ByteBuffer message = session.readUpdate();
          parts.read(message);
          if (isUsable(message, parts)) {
            add(message, parts);
            out.writeBytes(Messages.bytes(Messages.hex(message)));
          }
        } while (!parts.isEndOfRib());
      }
    }
    updates = out.toByteArray();
  }

  private boolean isUsable(ByteBuffer message, UpdateParts parts) {
    for (int at = parts.nlri; at < parts.nlriEnd; at += nlriLength(message, at)) {
      if (routeAt(message, at) >= 0) {
        return false;
      }
    }
    return parts.nlri < parts.nlriEnd
        && !parts.withdraws
        && !Messages.hex(message.duplicate().limit(parts.nlri)).contains(Messages.u32(AS));
  }

  private void add(ByteBuffer message, UpdateParts parts) {
    updateCount++;
    for (int at = parts.nlri; at < parts.nlriEnd; at += nlriLength(message, at)) {
      if (numbers.putIfAbsent(key(message, at), fingerprints.size()) < 0) {
        fingerprints.add(parts.fingerprint);
      }
    }
  }

  private static long key(ByteBuffer in, int at) {
    long key = 0;
    for (int i = nlriLength(in, at) - 1; i >= 0; i--) {
      key = (key << 8) | (in.get(at + i) & 0xff);
    }
    return key;
  }

  @Override
  int routes() {
    return fingerprints.size();
  }

  @Override
  byte[] updates() {
    return updates;
  }

  @Override
  int updateCount() {
    return updateCount;
  }

  @Override
  int routeAt(ByteBuffer in, int at) {
    return numbers.get(key(in, at));
  }

  @Override
  long fingerprint(int route) {
    return fingerprints.getLong(route);
  }

  @Override
  int target(int route) {
    return 0;
  }
}
