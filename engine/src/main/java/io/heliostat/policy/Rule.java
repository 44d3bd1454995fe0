package io.heliostat.policy;

import io.heliostat.net.Bytes;
import io.heliostat.wire.AttributeSet;

/**
 * One step of a policy. The first rule whose conditions hold decides.
 *
 * @param index its position in {@link Policy#rules}
 */
public record Rule(
    int index, String name, Conditions conditions, boolean accepts, Changes changes) {

  public Rule {
    if (!accepts && !changes.isEmpty()) {
      throw new IllegalArgumentException("a rule that rejects a route cannot also change it");
    }
  }

  public boolean rewrites() {
    return !changes.isEmpty();
  }

  /**
   * Appends the changed attribute set, whole. The caller checks the result against {@link
   * AttributeSet#MAX_SIZE}.
   */
  public void rewrite(AttributeSet in, Bytes out) {
    changes.apply(in, out);
  }
}
