package io.heliostat.lab.fuzz;

import io.heliostat.event.RibEvent;
import io.heliostat.format.EventReader;
import io.heliostat.format.EventWriter;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;

/** A stored event. What is read must be written and read again as the same. */
final class EventTarget implements Target {
  @Override
  public List<byte[]> seeds() throws IOException {
    return Files.readAllLines(
            Needs.projectRoot().resolve("persistence/src/test/resources/events-v1.hex"))
        .stream()
        .map(Hex::bytes)
        .toList();
  }

  @Override
  public boolean read(byte[] input) {
    RibEvent event;
    try {
      event = EventReader.fromBytes(input);
    } catch (IllegalArgumentException damaged) {
      return false;
    }
    byte[] written = EventWriter.toBytes(event);
    if (!Arrays.equals(written, EventWriter.toBytes(EventReader.fromBytes(written)))) {
      throw new AssertionError("it changes when it is stored again: " + Hex.of(written));
    }
    return true;
  }
}
