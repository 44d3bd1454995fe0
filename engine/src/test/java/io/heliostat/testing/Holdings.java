package io.heliostat.testing;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a peer holds after the messages that it was sent, by a parser that shares nothing with ours.
 */
public final class Holdings {
  /** The NLRI is in hex; in a VPN family its label is cut out and kept in {@link Held}. */
  public record Key(String family, String nlri, long pathId) {}

  /** One route. */
  public record Held(Attributes attributes, String label) {}

  private final Map<Key, Held> routes = new HashMap<>();
  private final Set<String> withPathIds = new HashSet<>();

  /** A line for each route change and marker, oldest first. */
  private final List<String> log = new ArrayList<>();

  private final List<String> faults = new ArrayList<>();
  private final List<byte[]> messages = new ArrayList<>();
  private int maxLength = 4096;

  public synchronized void expectPathIds(String family) {
    withPathIds.add(family);
  }

  public synchronized void allowExtendedMessages() {
    maxLength = 65535;
  }

  public synchronized Map<Key, Held> routes() {
    return new HashMap<>(routes);
  }

  /** The IPv4 or IPv6 unicast route to a prefix, or null. */
  public synchronized Attributes route(String prefix) {
    Held held =
        routes.get(new Key(prefix.contains(":") ? Hex.IPV6 : Hex.IPV4, Hex.prefix(prefix), 0));
    return held == null ? null : held.attributes;
  }

  /**
   * What has come since the last call: {@code +NLRI}, {@code -NLRI}, {@code end FAMILY}, {@code
   * refresh N}.
   */
  public synchronized List<String> takeLog() {
    List<String> lines = List.copyOf(log);
    log.clear();
    return lines;
  }

  public synchronized boolean hasLogged(String line) {
    return log.contains(line);
  }

  /** Messages that were too long, and withdrawals of routes that were not held. */
  public synchronized List<String> faults() {
    return List.copyOf(faults);
  }

  public synchronized List<byte[]> messages() {
    return List.copyOf(messages);
  }

  /** Reads whole messages. */
  public synchronized void read(ByteBuffer in) {
    while (in.hasRemaining()) {
      ByteBuffer message = cut(in, Short.toUnsignedInt(in.getShort(in.position() + 16)));
      messages.add(Hex.bytes(hex(message.duplicate())));
      if (message.remaining() > maxLength) {
        faults.add("a message of " + message.remaining() + " bytes");
      }
      int type = message.position(18).get();
      if (type == 2) {
        update(message);
      } else if (type == 5) {
        log.add("refresh " + message.get(21));
      }
    }
  }

  private void update(ByteBuffer in) {
    ByteBuffer withdrawn = cut(in, Short.toUnsignedInt(in.getShort()));
    ByteBuffer list = cut(in, Short.toUnsignedInt(in.getShort()));
    if (!withdrawn.hasRemaining() && !list.hasRemaining()) {
      log.add("end " + Hex.IPV4);
    }
    Map<Integer, String> values = new HashMap<>();
    while (list.hasRemaining()) {
      boolean wide = (list.get() & 0x10) != 0;
      int type = Byte.toUnsignedInt(list.get());
      if (values.put(
              type,
              hex(
                  cut(
                      list,
                      wide
                          ? Short.toUnsignedInt(list.getShort())
                          : Byte.toUnsignedInt(list.get()))))
          != null) {
        faults.add("attribute " + type + " twice");
      }
    }
    String unreach = values.remove(15);
    String reach = values.remove(14);
    change(Hex.IPV4, withdrawn, null);
    if (unreach != null && unreach.length() == 6) {
      log.add("end " + unreach);
    } else if (unreach != null) {
      change(unreach.substring(0, 6), ByteBuffer.wrap(Hex.bytes(unreach.substring(6))), null);
    }
    change(Hex.IPV4, in, new Attributes(values));
    if (reach != null) {
      ByteBuffer value = ByteBuffer.wrap(Hex.bytes(reach.substring(6)));
      values.put(Attributes.NEXT_HOP, hex(cut(value, value.get())));
      change(reach.substring(0, 6), value.position(value.position() + 1), new Attributes(values));
    }
  }

  private void change(String family, ByteBuffer in, Attributes attributes) {
    while (in.hasRemaining()) {
      long pathId = withPathIds.contains(family) ? Integer.toUnsignedLong(in.getInt()) : 0;
      int bits = Byte.toUnsignedInt(in.get());
      ByteBuffer rest = cut(in, (bits + 7) / 8);
      String label = family.equals(Hex.VPNV4) ? hex(cut(rest, 3)) : "";
      Key key = new Key(family, Hex.u8(bits) + hex(rest), pathId);
      log.add((attributes == null ? "-" : "+") + key.nlri);
      if (attributes != null) {
        routes.put(key, new Held(attributes, label));
      } else if (routes.remove(key) == null) {
        faults.add("withdrawal of " + key + ", which was not held");
      }
    }
  }

  private static ByteBuffer cut(ByteBuffer in, int length) {
    ByteBuffer part = in.slice(in.position(), length);
    in.position(in.position() + length);
    return part;
  }

  private static String hex(ByteBuffer in) {
    byte[] bytes = new byte[in.remaining()];
    in.get(bytes);
    return Hex.of(bytes);
  }
}
