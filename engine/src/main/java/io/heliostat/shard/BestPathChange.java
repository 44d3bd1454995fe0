package io.heliostat.shard;

import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.family.NlriFormat;
import io.heliostat.view.AttributeText;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import io.heliostat.wire.AttributeSet;
import java.net.InetAddress;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A prefix has a new best path, or none any more. It is kept as bytes, so that making text of it
 * falls to the reader's thread.
 */
public final class BestPathChange {
  /** The new best path, apart from its key. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Best(
      byte[] payload,
      byte[] attributes,
      InetAddress peer,
      String reflector,
      int pathId,
      Route.Freshness freshness) {}

  /** The former one. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Former(byte[] payload, byte[] attributes, InetAddress peer) {}

  private static final int OVERHEAD_BYTES = 160;

  private final long time;
  private final Family family;
  private final byte[] key;
  private final @Nullable Former former;
  private final @Nullable Best best;

  BestPathChange(
      long time, Family family, byte[] key, @Nullable Former former, @Nullable Best best) {
    this.time = time;
    this.family = family;
    this.key = key;
    this.former = former;
    this.best = best;
  }

  /** In milliseconds since the epoch. */
  public long time() {
    return time;
  }

  public Family family() {
    return family;
  }

  public String prefix() {
    return family.format().print(nlri());
  }

  /** The new best path; null if the prefix is withdrawn. */
  public @Nullable Route route() {
    if (best == null) {
      return null;
    }
    NlriFormat format = family.format();
    Nlri nlri = nlri();
    return new Route(
        family,
        format.print(nlri),
        format.details(nlri),
        best.peer,
        best.reflector,
        Integer.toUnsignedLong(best.pathId),
        true,
        false,
        best.freshness,
        AttributeText.of(format, set(best.attributes)));
  }

  /** About how much heap it holds on to. */
  public int weight() {
    return OVERHEAD_BYTES
        + key.length
        + (former == null ? 0 : former.attributes.length + former.payload.length)
        + (best == null ? 0 : best.attributes.length + best.payload.length);
  }

  /**
   * Tells, on one thread, the changes that a query is about. A route that passed the filter before
   * the change counts too, so that it is seen to go.
   */
  public static Predicate<BestPathChange> matching(RouteQuery query) {
    Map<Family, Predicate<BestPathChange>> byFamily = new EnumMap<>(Family.class);
    return change ->
        (query.family() == null || query.family() == change.family)
            && byFamily.computeIfAbsent(change.family, f -> matching(query, f)).test(change);
  }

  private static Predicate<BestPathChange> matching(RouteQuery query, Family family) {
    RouteSelector selector = new RouteSelector(family, query);
    return change -> {
      Nlri nlri = change.nlri();
      Best now = change.best;
      Former was = change.former;
      return selector.concernsFamily()
          && selector.names(nlri)
          && ((now != null
                  && query.takesFrom(now.peer)
                  && selector.passes(nlri, set(now.attributes)))
              || (was != null
                  && query.takesFrom(was.peer)
                  && selector.passes(change.nlri(was.payload), set(was.attributes))));
    };
  }

  private Nlri nlri() {
    return nlri(best == null ? new byte[0] : best.payload);
  }

  private Nlri nlri(byte[] payload) {
    Nlri nlri = new Nlri();
    nlri.key.put(key);
    nlri.payload.put(payload);
    return nlri;
  }

  private static AttributeSet set(byte[] attributes) {
    return new AttributeSet().wrap(attributes, 0, attributes.length);
  }
}
