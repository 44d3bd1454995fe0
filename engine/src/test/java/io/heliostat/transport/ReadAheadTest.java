package io.heliostat.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReadAheadTest {
  private static final int READ = 32 * 1024;

  private final ReadAhead node = new ReadAhead();
  private final List<ReadAhead.Share> others =
      Stream.generate(() -> node.new Share()).limit(1000).toList();

  /** How much a new socket reads before it has to pause. */
  private int window() {
    ReadAhead.Share share = node.new Share();
    int bytes = READ;
    while (!share.read(READ)) {
      bytes += READ;
    }
    assertThat(share.finished(bytes)).isTrue();
    return bytes;
  }

  @Test
  void onlySocketsWithUnfinishedInputNarrowTheWindow() {
    assertThat(window()).isEqualTo(17 * READ);

    others.forEach(share -> share.read(19));
    assertThat(window()).isEqualTo(READ);

    others.forEach(share -> share.finished(19));
    assertThat(window()).isEqualTo(17 * READ);
  }

  @Test
  void aClosedSocketStopsCountingOnceWhetherItsInputIsFinishedOrNot() {
    others.forEach(share -> share.read(19));
    others.forEach(ReadAhead.Share::close);
    assertThat(window()).isEqualTo(17 * READ);

    others.forEach(share -> share.finished(19));
    Stream.generate(() -> node.new Share()).limit(1000).forEach(share -> share.read(19));
    assertThat(window()).isEqualTo(READ);
  }
}
