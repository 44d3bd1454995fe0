package io.heliostat.export;

import io.heliostat.family.Family;
import io.heliostat.wire.RouteRefresh;
import io.heliostat.wire.UpdatePacker;
import org.jspecify.annotations.Nullable;

/** One session as the receiver of one family. */
public final class Recipient {
  /**
   * From any point in a pass over the dirty entries, the end of the next pass has seen them all.
   */
  private static final int PASSES = 2;

  final int router;
  final Outlet outlet;
  final boolean enhancedRefresh;
  @Nullable UpdateGroup group;

  /** End-of-RIB has been sent. */
  boolean synchronised;

  /** The marker that is owed, to go out once all that was dirty when it was asked for has. */
  private byte @Nullable [] marker;

  private int passesLeft;

  public Recipient(int router, Outlet outlet, boolean enhancedRefresh) {
    this.router = router;
    this.outlet = outlet;
    this.enhancedRefresh = enhancedRefresh;
  }

  /** How many routes the peer has been sent and not had withdrawn. */
  public long sent() {
    return group == null ? 0 : group.state.heldBy(router);
  }

  /** What the peer is sent; null once it has left. */
  public @Nullable ExportProfile profile() {
    return group == null ? null : group.exporter.profile();
  }

  public TargetFilter filter() {
    return group == null ? TargetFilter.NOTHING : group.filter;
  }

  void oweEndOfRib(Family family) {
    owe(UpdatePacker.endOfRib(family));
  }

  /** RFC 7313 section 4: no markers before the first End-of-RIB. */
  void beginRefresh(Family family) {
    if (enhancedRefresh && synchronised) {
      outlet.send(RouteRefresh.message(family, RouteRefresh.BEGIN));
      owe(RouteRefresh.message(family, RouteRefresh.END));
    }
  }

  private void owe(byte[] message) {
    marker = message;
    passesLeft = PASSES;
  }

  /** Its group has come to the end of a pass, or with {@code idle} has nothing left at all. */
  void passEnded(boolean idle) {
    if (marker != null && (idle || --passesLeft == 0)) {
      outlet.send(marker);
      marker = null;
      synchronised = true;
    }
  }
}
