package io.heliostat.audit;

/** Lets the fuzzer at the audit's stored formats. Each says whether the value has any content. */
public final class AuditRecords {
  private AuditRecords() {}

  public static boolean readsNote(byte[] value) {
    return !Note.fromBytes(value).kind().isEmpty();
  }

  public static boolean readsSegment(byte[] value) {
    Index.Segment segment = Index.Segment.fromBytes(value);
    return segment.first() <= segment.last();
  }
}
