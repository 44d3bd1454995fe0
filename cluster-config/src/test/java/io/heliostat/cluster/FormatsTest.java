package io.heliostat.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.io.MoreFiles;
import com.google.common.io.Resources;
import io.heliostat.cluster.quorum.Heartbeat;
import io.heliostat.cluster.quorum.Layout;
import io.heliostat.cluster.quorum.Memory;
import io.heliostat.cluster.quorum.Phase;
import io.heliostat.cluster.quorum.Report;
import io.heliostat.cluster.quorum.Seat;
import io.heliostat.testing.Waiting;
import java.io.IOException;
import java.io.NotSerializableException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FormatsTest {
  private static final Memory MEMORY =
      new Memory(3000, Map.of("rr1", 7L), Map.of("b", new Report.Drain(9, true)));
  private static final Heartbeat HEARTBEAT =
      new Heartbeat(
          "a",
          -5,
          12,
          4000,
          new Report(
              new Layout(
                  65000,
                  0,
                  "10.0.0.1",
                  Set.of("a", "b"),
                  Map.of(
                      "rr1",
                      new Layout.Reflector("10.0.0.1", Set.of("192.0.2.1:179"), List.of("a", "b"))),
                  3000),
              Set.of("b"),
              true,
              true,
              false,
              new Seat(1, Set.of(1L), true),
              Map.of("rr1", new Report.Stance(Phase.RELEASING, 7, true, "b", "")),
              Map.of("rr1", new Report.Vote(new Report.Ticket("a", -5, 7), true)),
              MEMORY.epochs(),
              Map.of("rr1", "b"),
              Map.of("rr1", new Report.Move(7, "b")),
              MEMORY.drains()),
          Map.of("rr1", 7000L),
          List.of(new ClusterStatus.Replica("evpn", 1, 2, 3, 4, "ab")));

  @TempDir Path folder;
  private final HeartbeatSerializer serializer = new HeartbeatSerializer();
  private final Alarms alarms = new Alarms();

  private static byte[] fixture(String name) throws IOException {
    return Resources.toByteArray(FormatsTest.class.getResource(name));
  }

  @Test
  void aVersionOneHeartbeatIsStillReadAndWritten() throws IOException {
    assertThat(serializer.fromBinary(fixture("heartbeat-1.json"), "heartbeat-1"))
        .isEqualTo(HEARTBEAT);
    assertThat(
            serializer.fromBinary(serializer.toBinary(HEARTBEAT), serializer.manifest(HEARTBEAT)))
        .isEqualTo(HEARTBEAT);
  }

  @Test
  void aLaterVersionOrAnIncompleteHeartbeatIsDropped() {
    assertThatThrownBy(() -> serializer.fromBinary(serializer.toBinary(HEARTBEAT), "heartbeat-2"))
        .isInstanceOf(NotSerializableException.class);
    assertThatThrownBy(() -> serializer.fromBinary(new byte[] {'{', '}'}, "heartbeat-1"))
        .isInstanceOf(NotSerializableException.class);
  }

  @Test
  void aVersionOneStateFileIsStillReadAndWritten() throws IOException {
    Files.write(folder.resolve("cluster.json"), fixture("state-1.json"));
    try (StateFile old = new StateFile(folder, alarms);
        StateFile fresh = new StateFile(folder.resolve("new"), alarms)) {
      assertThat(old.read()).isEqualTo(MEMORY);
      fresh.keep(MEMORY, 0);
      Waiting.eventually(() -> assertThat(fresh.read()).isEqualTo(MEMORY));
    }
  }

  @Test
  void everyDamagedStateFileIsSetAsideWithAnAlarmUntilItIsMovedAway() throws IOException {
    try (StateFile file = new StateFile(folder, alarms)) {
      for (String content : List.of("{\"vers", "{\"version")) {
        Files.writeString(folder.resolve("cluster.json"), content);
        assertThat(file.read()).isEqualTo(Memory.EMPTY);
      }
      List<Path> aside = MoreFiles.listFiles(folder);
      assertThat(aside).map(Files::readString).containsExactlyInAnyOrder("{\"vers", "{\"version");
      assertThat(alarms.all()).singleElement().asString().contains("check which nodes are drained");

      for (Path kept : aside) {
        Files.delete(kept);
      }
      file.keep(Memory.EMPTY, 0);
      Waiting.eventually(() -> assertThat(alarms.all()).isEmpty());
    }
  }

  @Test
  void aStateFileOfALaterReleaseIsRefused() throws IOException {
    try (StateFile file = new StateFile(folder, alarms)) {
      Files.writeString(folder.resolve("cluster.json"), "{\"version\": 2}");
      assertThatThrownBy(file::read).hasMessageContaining("from a later release");
    }
  }
}
