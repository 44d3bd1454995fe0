package io.heliostat.lab.fuzz;

import io.heliostat.audit.AuditRecords;
import io.heliostat.store.StoreException;
import io.heliostat.store.StoreRecords;
import io.heliostat.testing.Hex;
import java.util.Arrays;
import java.util.List;

/**
 * What the store holds beside events, with a right checksum. An input's first byte says of which
 * kind.
 */
final class RecordTarget implements Target {
  @Override
  public List<byte[]> seeds() {
    String link = "00".repeat(56);
    return List.of(
        Hex.bytes("00" + "01" + "000000046e6f6465" + "00000000" + "000000027570"),
        Hex.bytes("01" + "01" + "05" + "9003" + "00000002" + "01" + "8001"),
        Hex.bytes(
            "02" + "01" + "2f" + "00000047" + "000161" + "000162" + "ab".repeat(16) + link + "01"),
        Hex.bytes("02" + "01" + "10" + "000177" + "0102"),
        Hex.bytes("03" + "01" + "00" + "00".repeat(19) + "0101"));
  }

  @Override
  public boolean read(byte[] input) {
    if (input.length == 0) {
      return false;
    }
    byte[] value = Arrays.copyOfRange(input, 1, input.length);
    try {
      return switch (input[0] & 3) {
        case 0 -> AuditRecords.readsNote(value);
        case 1 -> AuditRecords.readsSegment(value);
        case 2 -> StoreRecords.readsEnvelope(value);
        default -> StoreRecords.readsManifest(value);
      };
    } catch (IllegalArgumentException | StoreException refused) {
      return false;
    }
  }
}
