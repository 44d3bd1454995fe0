package io.heliostat.replication;

import static org.assertj.core.api.Assertions.assertThat;

import akka.actor.ActorSystem;
import akka.actor.ExtendedActorSystem;
import com.google.common.io.Resources;
import io.heliostat.event.Change;
import io.heliostat.event.RibEvent;
import io.heliostat.event.TenureId;
import io.heliostat.event.TenureState;
import io.heliostat.family.Family;
import io.heliostat.testing.Hex;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ExchangeFormatTest {
  @Test
  void version1IsReadAndWrittenAsItWasReleased() throws IOException {
    List<String> fixture =
        Resources.readLines(
            Resources.getResource(getClass(), "exchange-1.hex"), StandardCharsets.UTF_8);
    TenureId tenure = new TenureId("rr1", 300, "a");
    Holding holding =
        new Holding(new TenureState(tenure, 9, 1, RibEvent.NEVER, 2, true), Holding.Contact.DIRECT);
    ActorSystem system = ActorSystem.create();
    try {
      ReplicationSerializer serializer = new ReplicationSerializer((ExtendedActorSystem) system);
      List<Object> read =
          fixture.stream().map(line -> serializer.fromBinaryJava(Hex.bytes(line), null)).toList();

      assertThat(read.get(0))
          .isEqualTo(new Exchange.Holdings("b", Map.of(Family.VPNV4, List.of(holding))));
      assertThat(read.get(1))
          .isEqualTo(
              new Exchange.Frame(
                  List.of(new RibEvent.Written(5, tenure, 9, 5, new Change.EndOfRib(2)))));
      Exchange.Subscribe subscribe = (Exchange.Subscribe) read.get(2);
      assertThat(List.of(subscribe.family(), subscribe.tenure(), subscribe.after()))
          .containsExactly(Family.VPNV4, tenure, 9L);
      assertThat(read.subList(0, 2))
          .map(serializer::toBinary)
          .map(Hex::of)
          .isEqualTo(fixture.subList(0, 2));
    } finally {
      system.terminate();
    }
  }
}
