package io.heliostat.settings;

/** Whether a peer is spared the valid routes that FRR 8.4 or GoBGP 3.10 cannot bear. */
public enum Fragility {
  /** If its OPEN looks like that of either program, it is spared what that program cannot bear. */
  AUTO,
  ALWAYS,
  NEVER
}
