package io.heliostat.family;

/** How to tell where the labels of a peer's NLRI end (RFC 8277 sections 2.2 to 2.4). */
public enum LabelReading {
  /** There is one, whatever its bottom-of-stack bit says. */
  SINGLE,
  /** The Multiple Labels capability was agreed, so that bit ends a stack. */
  STACK,
  /** It may follow RFC 3107, and send stacks unasked and repeat them in withdrawals. */
  EITHER
}
