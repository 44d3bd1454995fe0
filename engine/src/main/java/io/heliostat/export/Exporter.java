package io.heliostat.export;

import static io.heliostat.wire.Attribute.OPTIONAL;
import static io.heliostat.wire.Attribute.TRANSITIVE;
import static io.heliostat.wire.AttributeSet.ABSENT;

import io.heliostat.decision.Origin;
import io.heliostat.event.Role;
import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.net.Bytes;
import io.heliostat.policy.Matcher;
import io.heliostat.policy.Policies;
import io.heliostat.policy.Policy;
import io.heliostat.policy.Rule;
import io.heliostat.rib.AttributeTable;
import io.heliostat.rib.Paths;
import io.heliostat.rib.Source;
import io.heliostat.settings.RoutingSettings;
import io.heliostat.wire.AsPath;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeEditor;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Communities;
import io.heliostat.wire.FragileAttributes;
import io.heliostat.wire.TwoOctetAs;
import io.heliostat.wire.UpdatePacker;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Whether a route goes to peers of one profile, and with which attributes. {@link #select} a run's
 * attributes, ask {@link #accepts} for each route, and take {@link #outgoing} for the accepted.
 */
public final class Exporter {
  /** What {@link #variant} is while no rule rewrites the route. */
  private static final int UNCHANGED = -1;

  private final AttributeTable table;
  private final Family family;
  private final TwoOctetAs twoOctets = new TwoOctetAs();
  private final RoutingSettings routing;
  private final ExportProfile profile;
  private final Policy policy;
  private final @Nullable Matcher matcher;
  private final AttributeEditor editor = new AttributeEditor();
  private final AttributeSet stored = new AttributeSet();
  private final AttributeSet stage = new AttributeSet();
  private final Bytes[] buffers = {new Bytes(), new Bytes()};
  private final Bytes value = new Bytes();
  private int turn;
  private int attributes;
  private long origin;
  private @Nullable Rule rewriting;

  public Exporter(Paths paths, RoutingSettings routing, Policies policies, ExportProfile profile) {
    this.table = paths.attributeTable();
    this.family = paths.family();
    this.routing = routing;
    this.profile = profile;
    Policy named = policies.named(profile.policy());
    this.policy =
        named != null
            ? named
            : profile.role() == Role.EXTERNAL ? Policy.NONE : Policy.ALL; // RFC 8212
    this.matcher = policy.equals(Policy.ALL) ? null : policy.matcher(paths.family());
  }

  public ExportProfile profile() {
    return profile;
  }

  Policy policy() {
    return policy;
  }

  /** Whether a route goes back to the router that it came from (RFC 4684 section 3.2). */
  public boolean echoes() {
    return profile.self() != null;
  }

  /** Whether routes with these attributes and this {@link Origin} may go to such peers at all. */
  public boolean select(int attributesId, long from, TargetFilter filter) {
    return barrier(attributesId, from, filter) == null;
  }

  /** Like {@link #select}, but says what is in the way, if anything is. */
  public @Nullable Barrier barrier(int attributesId, long from, TargetFilter filter) {
    attributes = attributesId;
    origin = from;
    table.read(attributes, stored);
    boolean stale =
        Origin.isLongLivedStale(origin) || table.has(attributes, AttributeTable.LLGR_STALE);
    if (!reflects(Origin.role(origin), profile.role())) {
      return profile.role() == Role.CLIENT ? Barrier.CLIENT_TO_CLIENT : Barrier.NON_CLIENTS;
    } else if (table.has(attributes, AttributeTable.NO_ADVERTISE)) {
      return Barrier.NO_ADVERTISE;
    } else if (profile.role() == Role.EXTERNAL && table.has(attributes, AttributeTable.NO_EXPORT)) {
      return Barrier.NO_EXPORT;
    } else if (stale && !profile.longLived()) {
      return Barrier.LONG_LIVED_STALE;
    } else if (!echoes()
        && !profile.extendedNextHop()
        && family.format().isExtendedNextHop(stored.nextHopLength())) {
      return Barrier.EXTENDED_NEXT_HOP;
    } else if (profile.fragile() && FragileAttributes.anyIn(family, stored, profile.loopback())) {
      return Barrier.FRAGILE;
    } else if (!filter.matches(stored)) {
      return Barrier.ROUTE_TARGET;
    }
    if (matcher != null) {
      matcher.select(stored);
    }
    return null;
  }

  /** Fills a list with the route targets of the selected attributes. */
  void targets(LongArrayList targets) {
    targets.clear();
    TargetFilter.addTargets(stored, targets);
  }

  /** RFC 4456 section 6. A membership that goes out as our own may stand for a non-client's too. */
  private boolean reflects(Role from, Role to) {
    return from != to
        || from == Role.EXTERNAL
        || (from == Role.CLIENT && (routing.clientToClient() || echoes()));
  }

  /** Whether it is the route's NLRI that a fragile peer has to be spared. */
  public boolean spares(Nlri nlri) {
    return profile.fragile() && family.format().isFragile(nlri);
  }

  public boolean accepts(Nlri nlri) {
    if (spares(nlri)) {
      return false;
    }
    if (matcher == null) {
      return true;
    }
    Rule rule = matcher.decide(nlri);
    rewriting = rule.rewrites() ? rule : null;
    return rule.accepts();
  }

  /** Equal for two accepted routes of a run if {@link #outgoing} is. */
  int variant() {
    return rewriting == null ? UNCHANGED : rewriting.index();
  }

  /**
   * The attributes of the route last accepted, with 4-octet AS numbers; null if they have outgrown
   * any message. Valid until the next call.
   */
  public @Nullable AttributeSet outgoing() {
    AttributeSet set = stored;
    if (profile.role() == Role.EXTERNAL) {
      set = withoutForeignMed(set);
    }
    if (profile.fragile() && (set.nextHopLength() == 32 || set.nextHopLength() == 48)) {
      set = withoutLinkLocal(set);
    }
    if (rewriting != null) {
      Bytes out = nextBuffer();
      rewriting.rewrite(set, out);
      set = stage.wrap(out);
    }
    if (set.size() > AttributeSet.MAX_SIZE) {
      return null;
    }
    Bytes out = nextBuffer();
    if (profile.role() == Role.EXTERNAL) {
      writeExternal(set, out);
    } else {
      writeInternal(set, out);
    }
    if (!profile.aigp()) {
      editor.remove(Attribute.AIGP);
    }
    editor.finish();
    return stage.wrap(out);
  }

  /**
   * Starts a run in {@code packer} for the route last accepted. False if no message can hold it.
   */
  boolean beginRun(UpdatePacker packer) {
    AttributeSet set = outgoing();
    if (set == null) {
      return false;
    }
    if (!profile.fourOctetAs()) {
      Bytes out = nextBuffer();
      twoOctets.narrow(set, out);
      set = stage.wrap(out);
    }
    packer.announcing(set);
    return true;
  }

  UpdatePacker packer(Bytes out) {
    return new UpdatePacker(family, profile.maxLength(), profile.paths() > 0, out);
  }

  /**
   * The attributes that a router with this filter is sent for a chosen path, or null if it is sent
   * nothing. Valid until the next call.
   */
  public @Nullable AttributeSet due(
      Paths paths, int path, Nlri nlri, int router, TargetFilter filter) {
    Source source = paths.source(path);
    boolean due =
        (source.router() != router || echoes())
            && select(paths.attributes(path), Origin.of(source), filter)
            && accepts(nlri)
            && fits(nlri);
    return due ? outgoing() : null;
  }

  /** Whether a message of the peer's size can hold the route last accepted. */
  public boolean fits(Nlri nlri) {
    UpdatePacker packer = packer(new Bytes());
    return beginRun(packer) && packer.add(nlri, 0);
  }

  private Bytes nextBuffer() {
    turn ^= 1;
    return buffers[turn].clear();
  }

  /** FRR ends the session over a link-local next hop when it knows no interface for the peer. */
  private AttributeSet withoutLinkLocal(AttributeSet set) {
    int global = set.nextHopLength() / 2;
    Bytes out = nextBuffer().put8(global).put(set.array(), set.nextHop(), global);
    return stage.wrap(out.put(set.array(), set.first(), set.end() - set.first()));
  }

  /** RFC 4271 section 5.1.4: one neighbour's MED is not for another. Policy may still set ours. */
  private AttributeSet withoutForeignMed(AttributeSet set) {
    if (table.pathLength(attributes) == 0) {
      return set;
    }
    Bytes out = nextBuffer();
    editor.begin(set, out);
    editor.remove(Attribute.MED);
    editor.finish();
    return stage.wrap(out);
  }

  /** RFC 4456 section 8. A route from eBGP is not reflected, but simply passed on. */
  private void writeInternal(AttributeSet set, Bytes out) {
    ExportProfile.Self self = profile.self();
    if (self == null) {
      editor.begin(set, out);
    } else {
      byte[] address = self.address().getAddress();
      editor.beginAfterNextHop(set, out.put8(address.length).put(address));
    }
    editor.addIfAbsent(TRANSITIVE, Attribute.LOCAL_PREF, AttributeTable.DEFAULT_LOCAL_PREF);
    markIfStale(set);
    if (Origin.role(origin) != Role.EXTERNAL) {
      if (self != null) {
        editor.remove(Attribute.ORIGINATOR_ID);
      }
      editor.addIfAbsent(
          OPTIONAL,
          Attribute.ORIGINATOR_ID,
          self != null ? self.routerId() : Origin.router(origin));
      editor.prepend(OPTIONAL, Attribute.CLUSTER_LIST, routing.clusterId());
    }
  }

  /** RFC 4271 section 5.1, and RFC 4360 section 6 for what must not leave the AS. */
  private void writeExternal(AttributeSet set, Bytes out) {
    byte[] in = set.array();
    editor.begin(set, out);
    int path = editor.remove(Attribute.AS_PATH);
    AsPath.prepend(
        routing.as(), in, Attribute.value(in, path), Attribute.end(in, path), value.clear());
    Attribute.put(out, TRANSITIVE, Attribute.AS_PATH, value);
    editor.remove(Attribute.LOCAL_PREF);
    markIfStale(set);
    editor.remove(Attribute.ORIGINATOR_ID);
    editor.remove(Attribute.CLUSTER_LIST);
    keepTransitive(in, Attribute.EXTENDED_COMMUNITIES, 8, out);
    keepTransitive(in, Attribute.IPV6_EXTENDED_COMMUNITIES, 20, out);
  }

  private void keepTransitive(byte[] in, int type, int size, Bytes out) {
    int attribute = editor.remove(type);
    if (attribute == ABSENT) {
      return;
    }
    value.clear();
    for (int at = Attribute.value(in, attribute); at < Attribute.end(in, attribute); at += size) {
      if ((in[at] & 0x40) == 0) {
        value.put(in, at, size);
      }
    }
    if (!value.isEmpty()) {
      Attribute.put(out, Attribute.flags(in, attribute), type, value);
    }
  }

  /** RFC 9494 sections 4.2 and 4.3: the mark is added, and no policy takes it off. */
  private void markIfStale(AttributeSet set) {
    boolean stale =
        Origin.isLongLivedStale(origin) || table.has(attributes, AttributeTable.LLGR_STALE);
    if (stale && !set.lists(Attribute.COMMUNITIES, Communities.LLGR_STALE)) {
      editor.prepend(OPTIONAL | TRANSITIVE, Attribute.COMMUNITIES, Communities.LLGR_STALE);
    }
  }
}
