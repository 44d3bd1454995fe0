package io.heliostat.export;

import io.heliostat.decision.LocRib;
import io.heliostat.decision.Origin;
import io.heliostat.family.Nlri;
import io.heliostat.net.Bytes;
import io.heliostat.rib.Paths;
import io.heliostat.storage.Bits;
import io.heliostat.storage.Buckets;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.UpdatePacker;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;

/**
 * Encodes a slice of one group's dirty entries, once for all members. The bytes are laid out so
 * that what concerns one member's own routes is contiguous: that member is sent the chunk with
 * holes in it.
 */
final class SliceWriter {
  private static final int MOST_ENTRIES = 1 << 14;
  private static final int MOST_BYTES = 512 * 1024;

  /** Stands for "no member" where a router is expected. */
  private static final int NOBODY = 0;

  private final Paths paths;
  private final Chunk.Factory chunks;
  private final Buckets buckets = new Buckets(MOST_ENTRIES);
  private final Bytes out = new Bytes();
  private final Nlri nlri = new Nlri();
  private final AttributeSet window = new AttributeSet();

  private final Audience audience = new Audience();

  // Each holds a router in the high half, and a bucket or an entry in the low.
  private final LongArrayList runs = new LongArrayList();
  private final LongArrayList withdrawals = new LongArrayList();
  private final LongArrayList ownWithdrawals = new LongArrayList();

  private long oversized;

  SliceWriter(Paths paths, Chunk.Factory chunks) {
    this.paths = paths;
    this.chunks = chunks;
  }

  /** How often a route has been held back because no message of the peer's size could carry it. */
  long oversized() {
    return oversized;
  }

  /** Sends the next slice, and returns how many entries it dealt with. */
  int send(UpdateGroup group, LocRib routes) {
    UpdatePacker packer = group.exporter.packer(out.clear());
    audience.clear();
    withdrawals.clear();
    ownWithdrawals.clear();

    int taken = gather(group, routes);
    sort(runs);
    for (int i = 0; i < runs.size(); i++) {
      int from = out.size();
      announce(group, routes, (int) runs.getLong(i), high(runs.getLong(i)), packer);
      packer.flush();
      hide(high(runs.getLong(i)), from);
    }
    withdraw(routes, withdrawals, packer, true);
    int shared = out.size();
    withdraw(routes, ownWithdrawals, packer, false);

    if (!out.isEmpty()) {
      Chunk chunk = chunks.copyOf(out);
      group.members.forEach(member -> audience.deliver(chunk, shared, member));
      chunk.release();
    }
    if (group.state.dirty.nextWord(group.state.cursor) == Bits.NONE) {
      group.state.cursor = 0;
      group.passEnded();
    }
    return taken;
  }

  /** Takes dirty entries, and groups those that have a route by attributes and origin. */
  private int gather(UpdateGroup group, LocRib routes) {
    AdjRibOut state = group.state;
    buckets.clear();
    runs.clear();
    int taken = 0;
    int bytes = 0;
    while (taken + Long.SIZE <= MOST_ENTRIES && bytes < MOST_BYTES) {
      int word = state.dirty.nextWord(state.cursor);
      if (word == Bits.NONE) {
        break;
      }
      long bits = state.dirty.word(word);
      state.dirty.removeWord(word, bits);
      state.cursor = word + 1;
      for (; bits != 0; bits &= bits - 1, taken++) {
        int entry = word << 6 | Long.numberOfTrailingZeros(bits);
        int attributes = routes.attributes(entry);
        if (attributes == 0) {
          drop(group, entry, NOBODY);
        } else if (buckets.add(attributes, routes.origin(entry), entry)) {
          runs.add(pair(ownerOf(group, Origin.router(routes.origin(entry))), buckets.count() - 1));
          bytes += paths.attributeTable().read(attributes, window).size();
        }
      }
    }
    return taken;
  }

  private static int ownerOf(UpdateGroup group, int router) {
    return group.state.isMember(router) && !group.exporter.echoes() ? router : NOBODY;
  }

  private void announce(
      UpdateGroup group, LocRib routes, int bucket, int owner, UpdatePacker packer) {
    AdjRibOut state = group.state;
    Exporter exporter = group.exporter;
    int sample = buckets.value(buckets.first(bucket));
    boolean eligible =
        exporter.select(routes.attributes(sample), routes.origin(sample), group.filter);
    int variant = Integer.MIN_VALUE;
    boolean encodable = false;
    for (int item = buckets.first(bucket); item != Buckets.END; item = buckets.next(item)) {
      int entry = buckets.value(item);
      if (eligible) {
        paths.read(routes.prefix(entry), routes.payload(entry), nlri);
      }
      if (!eligible || !exporter.accepts(nlri)) {
        drop(group, entry, owner);
        continue;
      }
      boolean held = state.held.has(entry);
      if (held && !state.outdated.has(entry) && !state.resend.has(entry)) {
        continue;
      }
      if (variant != exporter.variant()) {
        variant = exporter.variant();
        encodable = exporter.beginRun(packer);
      }
      if (!encodable || !packer.add(nlri, routes.identifier(entry))) { // RFC 4271 section 9.2
        oversized++;
        drop(group, entry, owner);
        continue;
      }
      if (!held) {
        state.held.add(entry);
      } else if (letGo(group, entry, owner) != owner && owner != NOBODY) {
        ownWithdrawals.add(pair(owner, entry)); // Its own route has replaced one that it was sent.
      }
      if (owner != NOBODY) {
        state.ownHeld.addTo(owner, 1);
      }
    }
  }

  /** The group is not to have this entry. */
  private void drop(UpdateGroup group, int entry, int owner) {
    if (group.state.held.take(entry)) {
      withdrawals.add(pair(letGo(group, entry, owner), entry));
    }
  }

  /** Forgets the form in which an entry was held, and returns the member whose route that was. */
  private static int letGo(UpdateGroup group, int entry, int presentOwner) {
    AdjRibOut state = group.state;
    state.resend.take(entry);
    int former =
        state.outdated.take(entry) ? ownerOf(group, state.formerOwner.remove(entry)) : presentOwner;
    if (former != NOBODY) {
      state.ownHeld.addTo(former, -1);
    }
    return former;
  }

  /**
   * Writes withdrawals router by router: shared ones for all but that router, others for it alone.
   */
  private void withdraw(LocRib routes, LongArrayList list, UpdatePacker packer, boolean shared) {
    sort(list);
    for (int i = 0; i < list.size(); ) {
      int router = high(list.getLong(i));
      int from = out.size();
      packer.withdrawing();
      for (; i < list.size() && high(list.getLong(i)) == router; i++) {
        int entry = (int) list.getLong(i);
        paths.read(routes.prefix(entry), 0, nlri);
        packer.add(nlri, routes.identifier(entry));
      }
      packer.flush();
      if (shared) {
        hide(router, from);
      } else {
        audience.showOnlyTo(router, from, out.size());
      }
    }
  }

  private void hide(int router, int from) {
    if (router != NOBODY && from < out.size()) {
      audience.hideFrom(router, from, out.size());
    }
  }

  private static void sort(LongArrayList pairs) {
    Arrays.sort(pairs.elements(), 0, pairs.size());
  }

  private static long pair(int router, int low) {
    return (long) router << 32 | low;
  }

  private static int high(long pair) {
    return (int) (pair >>> 32);
  }
}
