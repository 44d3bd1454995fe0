package io.heliostat.bmp;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.family.Family;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.view.AttributeText;
import io.heliostat.view.RouteAttributes;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Dialect;
import io.heliostat.wire.Message;
import io.heliostat.wire.Notification;
import io.heliostat.wire.Open;
import io.heliostat.wire.UpdateReader;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Keeps the IPv4 tables that BMP messages describe, for one connection at a time. */
final class Collector implements AutoCloseable {
  private static final int BODY = 42;

  private final ServerSocket listener = new ServerSocket();
  private final Map<String, Map<String, RouteAttributes>> tables = new HashMap<>();
  private final Map<String, Boolean> addPath = new HashMap<>();
  private final List<String> events = new ArrayList<>();
  private final List<Socket> accepted = new ArrayList<>();

  Collector() throws IOException {
    listener.setReceiveBufferSize(4096);
    listener.setSoTimeout(60_000);
    listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }

  int port() {
    return listener.getLocalPort();
  }

  /** Takes the next connection, and reads nothing from it. */
  Socket accept() throws IOException {
    Socket socket = listener.accept();
    accepted.add(socket);
    return socket;
  }

  /** Forgets everything, and reads a connection in the background. */
  synchronized Socket follow(Socket socket) {
    tables.clear();
    addPath.clear();
    events.clear();
    Thread reader = new Thread(() -> read(socket));
    reader.setDaemon(true);
    reader.start();
    return socket;
  }

  synchronized Map<String, RouteAttributes> table(String name) {
    return Map.copyOf(tables.getOrDefault(name, Map.of()));
  }

  /** All but routes, a line each. One that starts with "wrong" is a breach of the protocol. */
  synchronized List<String> events() {
    return List.copyOf(events);
  }

  private void read(Socket socket) {
    try {
      DataInputStream in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
      while (in.read() == 3) {
        byte[] message = new byte[in.readInt() - 6];
        int type = in.read();
        in.readFully(message);
        take(type, message);
      }
    } catch (IOException closed) {
      // The test has hung up.
    }
  }

  private synchronized void take(int type, byte[] in) {
    if (type >= 4) {
      events.add(type == 4 ? "initiation " + new String(in, UTF_8) : "termination");
      return;
    }
    String peer = in[0] == 3 ? "loc-rib" : Addresses.format(in, 22, 4);
    if (addPath.containsKey(peer) == (type == 3)) {
      events.add("wrong: message " + type + " about " + peer);
    } else if (type == 3) {
      int theirs = BODY + 20 + Message.length(in, BODY + 20);
      int end = theirs + Message.length(in, theirs);
      Open open = ((Open.Accepted) Open.read(in, theirs + Message.HEADER, end)).open();
      addPath.put(peer, !open.capabilities().addPathSend().isEmpty());
      events.add("up " + peer + " " + HexFormat.of().formatHex(in, theirs, end));
    } else if (type == 2) {
      addPath.remove(peer);
      tables.keySet().removeIf(name -> name.endsWith(" " + peer));
      events.add("down " + peer + " reason " + in[BODY]);
    } else if (type == 1) {
      events.add(
          "statistics " + peer + " " + Bytes.u16(in, BODY + 4) + "=" + Bytes.i64(in, BODY + 8));
    } else {
      String stage = Map.of(0, "pre ", 0x40, "post ", 0x50, "out ").get((int) in[1]);
      routes(in[0] == 3 ? peer : stage + peer, addPath.get(peer), in);
    }
  }

  private void routes(String name, boolean pathIds, byte[] message) {
    Set<Family> both = Set.of(Family.IPV4_UNICAST, Family.IPV6_UNICAST);
    Dialect dialect =
        new Dialect(both, pathIds ? both : Set.of(), Set.of(), true, false, false, true);
    Table table = new Table(name, pathIds);
    if (new UpdateReader(dialect).read(message, BODY + Message.HEADER, message.length, table)
        != null) {
      events.add("wrong: a malformed UPDATE in " + name);
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket socket : accepted) {
      socket.close();
    }
  }

  private final class Table implements UpdateReader.Listener {
    private final String name;
    private final boolean pathIds;
    private final Map<String, RouteAttributes> routes;

    Table(String name, boolean pathIds) {
      this.name = name;
      this.pathIds = pathIds;
      this.routes = tables.computeIfAbsent(name, first -> new HashMap<>());
    }

    private List<String> keys(byte[] in, int at, int end) {
      List<String> keys = new ArrayList<>();
      while (at < end) {
        long id = pathIds ? Bytes.u32(in, at) : 0;
        at += pathIds ? 4 : 0;
        int bits = in[at++];
        byte[] address = Arrays.copyOf(Arrays.copyOfRange(in, at, at + (bits + 7) / 8), 4);
        keys.add(Addresses.format(address, 0, 4) + "/" + bits + "#" + id);
        at += (bits + 7) / 8;
      }
      return keys;
    }

    @Override
    public void announce(Family family, AttributeSet attributes, byte[] in, int at, int end) {
      RouteAttributes text = AttributeText.of(family.format(), attributes);
      for (String key : keys(in, at, end)) {
        if (text.equals(routes.put(key, text))) {
          events.add("wrong: " + key + " repeated in " + name);
        }
      }
    }

    @Override
    public void withdraw(Family family, byte[] in, int at, int end) {
      for (String key : keys(in, at, end)) {
        if (routes.remove(key) == null) {
          events.add("wrong: " + key + " withdrawn from " + name + ", which lacks it");
        }
      }
    }

    @Override
    public void reject(Family family, String reason, byte[] in, int at, int end) {
      events.add("wrong: " + reason);
    }

    @Override
    public void endOfRib(Family family) {
      events.add("end-of-rib " + name + " " + family);
    }

    @Override
    public void familyBroken(Family family, String reason, Notification error) {
      events.add("wrong: " + reason);
    }

    @Override
    public void ignored(String what) {
      events.add("wrong: " + what);
    }
  }
}
