package io.heliostat.feed;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.wire.AsPath;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Dialect;
import io.heliostat.wire.Message;
import io.heliostat.wire.Notification;
import io.heliostat.wire.UpdateReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The far end of a feed, which stands for no fault in what it is sent. */
final class Receiver implements UpdateReader.Listener {
  /** From {@code prefix[#path id]} to {@code next hop [AS_PATH] LOCAL_PREF}. */
  final Map<String, String> routes = new HashMap<>();

  final List<Family> endsOfRib = new ArrayList<>();
  int updates;
  int withdrawals;

  private final Terms terms;

  Receiver(Terms terms) {
    this.terms = terms;
  }

  Receiver read(Bytes messages) {
    UpdateReader reader =
        new UpdateReader(
            new Dialect(
                terms.families(),
                terms.pathIds(),
                Set.of(),
                terms.fourOctetAs(),
                false,
                false,
                true));
    byte[] in = messages.array();
    for (int at = 0; at < messages.size(); at += Message.length(in, at)) {
      assertThat(Message.check(in, at, terms.maxLength())).isNull();
      assertThat(reader.read(in, at + Message.HEADER, at + Message.length(in, at), this)).isNull();
      updates++;
    }
    return this;
  }

  @Override
  public void announce(Family family, AttributeSet set, byte[] in, int at, int end) {
    byte[] bytes = set.array();
    int path = set.find(Attribute.AS_PATH);
    String text =
        "%s [%s] %d"
            .formatted(
                Addresses.format(bytes, set.nextHop(), Math.min(16, set.nextHopLength())),
                AsPath.print(bytes, Attribute.value(bytes, path), Attribute.end(bytes, path)),
                Bytes.i32(bytes, Attribute.value(bytes, set.find(Attribute.LOCAL_PREF))));
    names(family, in, at, end).forEach(name -> routes.put(name, text));
  }

  @Override
  public void withdraw(Family family, byte[] in, int at, int end) {
    for (String name : names(family, in, at, end)) {
      routes.remove(name);
      withdrawals++;
    }
  }

  private List<String> names(Family family, byte[] in, int at, int end) {
    boolean pathIds = terms.pathIds().contains(family);
    List<String> names = new ArrayList<>();
    Nlri nlri = new Nlri();
    while (at < end) {
      String id = pathIds ? "#" + Bytes.i32(in, at) : "";
      at = family.format().read(in, at + (pathIds ? 4 : 0), end, false, nlri);
      names.add(family.format().print(nlri) + id);
    }
    return names;
  }

  @Override
  public void endOfRib(Family family) {
    endsOfRib.add(family);
  }

  @Override
  public void reject(Family family, String reason, byte[] in, int at, int end) {
    throw new AssertionError(reason);
  }

  @Override
  public void familyBroken(Family family, String reason, Notification error) {
    throw new AssertionError(reason);
  }

  @Override
  public void ignored(String what) {
    throw new AssertionError(what);
  }
}
