package io.heliostat.shard;

import io.heliostat.storage.Bits;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Counts the prefixes whose paths change, and remembers them for whoever follows the table. */
public final class Churn {
  private final Map<Object, Bits> followers = new HashMap<>();
  private long total;

  Churn() {}

  void note(Bits touched) {
    total += touched.size();
    if (!followers.isEmpty()) {
      followers.values().forEach(pending -> pending.addAll(touched));
    }
  }

  /** A prefix counts once for each round in which it changed. */
  public long total() {
    return total;
  }

  /** What has changed since this follower last asked. It costs a bit a prefix until it leaves. */
  Bits take(Object follower) {
    return Objects.requireNonNullElseGet(followers.put(follower, new Bits()), Bits::new);
  }

  public void leave(Object follower) {
    followers.remove(follower);
  }
}
