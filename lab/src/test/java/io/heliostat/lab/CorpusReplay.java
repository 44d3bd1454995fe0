package io.heliostat.lab;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.lab.speaker.AfiSafi;
import io.heliostat.lab.speaker.Messages;
import io.heliostat.lab.speaker.Nlri;
import io.heliostat.lab.speaker.Session;
import io.heliostat.lab.speaker.Update;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;

/** A client that sends recorded UPDATEs to a reflector, and a peer that checks what comes out. */
final class CorpusReplay implements Closeable {
  static final int AS = 64999;
  static final String CLUSTER_ID = "0affff01";
  private static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("lab.patience", 90));

  /** What the receiver holds of a route. */
  private record Held(String nlri, String nextHop, Map<Integer, String> attributes) {}

  /** Every UPDATE that the receiver was sent. */
  final List<String> received = new ArrayList<>();

  private final Map<String, Held> table = new HashMap<>();
  private final AfiSafi family;
  private final boolean fourOctetAs;
  private final boolean pathIds;
  private final int senderId;
  private final Session sender;
  private final Session receiver;

  /** Opens the sessions that a corpus file's first line describes. Each number is a new pair. */
  CorpusReplay(InetSocketAddress reflector, int number, String heading) throws IOException {
    family =
        new AfiSafi(
            Integer.parseInt(Text.find(heading, " afi=(\\d+)")),
            Integer.parseInt(Text.find(heading, " safi=(\\d+)")));
    fourOctetAs = heading.contains("as4=yes");
    pathIds = heading.contains("addpath=yes");
    senderId = 0x7f010000 + number;
    String offer =
        Messages.multiprotocol(family)
            + Text.when(family.afi() == 1, Messages.extendedNextHop(family))
            + Text.when(fourOctetAs, Messages.fourOctetAs(AS));
    String sending = offer + Text.when(pathIds, Messages.addPath(family, true));
    sender =
        Session.dial(
            "127.1.0." + number, reflector, Messages.open(AS, senderId, sending), PATIENCE);
    receiver =
        Session.dial(
            "127.2.0." + number,
            reflector,
            Messages.open(AS, 0x7f020000 + number, offer),
            PATIENCE);
  }

  Update parse(String message) {
    return Update.parse(message, pathIds);
  }

  /** Sends a message as it is, but for the LOCAL_PREF that iBGP needs and eBGP lacked. */
  void send(String message) throws IOException {
    Update update = parse(message);
    if (update.announced().isEmpty() || update.attributes().containsKey(5)) {
      sender.send(message);
      return;
    }
    String body = message.substring(2 * Messages.HEADER);
    int at = 4 + 2 * Integer.parseInt(body, 0, 4, 16);
    int end = at + 4 + 2 * Integer.parseInt(body, at, at + 4, 16);
    String attributes = body.substring(at + 4, end) + "40050400000064";
    sender.send(Messages.update(body.substring(4, at), attributes, body.substring(end)));
  }

  /** What the message announces must arrive intact, and what it withdraws must go. */
  void assertReflected(String message) throws IOException {
    Update update = parse(message);
    plant(update.withdrawn());
    send(message);
    Map<String, Held> expected = new HashMap<>();
    for (Nlri route : update.announced()) {
      expected.put(route.key(), new Held(route.hex(), update.nextHop(), reflected(update)));
    }
    readUntil(() -> table.keySet().equals(expected.keySet()));
    assertThat(table).isEqualTo(expected);
    if (!expected.isEmpty()) {
      sender.send(Messages.withdraw(family, Text.each(update.announced(), this::withdrawal)));
      readUntil(table::isEmpty);
    }
  }

  /** The message must take earlier routes away, and put nothing in their place. */
  void assertTreatedAsWithdrawn(String message) throws IOException {
    plant(parse(message).announced());
    send(message);
    readUntil(table::isEmpty);
  }

  private String withdrawal(Nlri route) {
    return route.pathId() + (route.isLabeled() ? route.key() : route.hex());
  }

  /** Announces routes, so that their withdrawal has something to remove. */
  private void plant(List<Nlri> routes) throws IOException {
    String address = family.afi() == 2 ? "20010db8" + "00".repeat(11) + "01" : "c0000201";
    String nextHop = Text.when(family.safi() == 128, "00".repeat(8)) + address;
    for (Nlri route : routes) {
      Nlri planted = route.isLabeled() ? route.withLabel("000641") : route;
      sender.send(
          Messages.announce(
              family, nextHop, Messages.PLAIN_ATTRIBUTES, planted.pathId() + planted.hex()));
    }
    List<String> keys = routes.stream().map(Nlri::key).toList();
    readUntil(() -> table.keySet().equals(Set.copyOf(keys)));
  }

  /** RFC 4456 section 8. */
  private Map<Integer, String> reflected(Update update) {
    Map<Integer, String> attributes = new TreeMap<>(update.attributes());
    attributes.putIfAbsent(5, "4000000064");
    attributes.putIfAbsent(9, "80" + Messages.u32(senderId));
    attributes.put(10, "80" + CLUSTER_ID + attributes.getOrDefault(10, "80").substring(2));
    if (fourOctetAs) { // RFC 6793 section 4.1
      attributes.remove(17);
      attributes.remove(18);
    }
    attributes.computeIfPresent(17, (type, as4Path) -> wholePath(attributes.get(2), as4Path));
    return attributes;
  }

  /**
   * AS4_PATH is rebuilt, and so gains the AS numbers that speakers without it have put in front
   * (RFC 6793 section 4.2.3). Both attributes are one sequence here.
   */
  private static String wholePath(String asPath, String as4Path) {
    int length = Integer.parseInt(asPath, 4, 6, 16);
    int missing = length - Integer.parseInt(as4Path, 4, 6, 16);
    String front = asPath.substring(6, 6 + 4 * missing).replaceAll("....", "0000$0");
    return "c002" + Messages.u8(length) + front + as4Path.substring(6);
  }

  private void readUntil(BooleanSupplier done) throws IOException {
    while (!done.getAsBoolean()) {
      String message = Messages.hex(receiver.readUpdate());
      assertThat(message.length() / 2).as("the length of a message").isLessThanOrEqualTo(4096);
      received.add(message);
      Update update = Update.parse(message, false);
      for (Nlri route : update.withdrawn()) {
        assertThat(table.remove(route.key())).as("withdrawn: %s", route).isNotNull();
        if (route.isLabeled()) {
          assertThat(route.hex().substring(2, 8)).as("a withdrawal's label").isEqualTo("800000");
        }
      }
      for (Nlri route : update.announced()) {
        table.put(route.key(), new Held(route.hex(), update.nextHop(), update.attributes()));
      }
    }
  }

  @Override
  public void close() throws IOException {
    receiver.close();
    sender.close();
  }
}
