package io.heliostat.transport;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PieceTest {
  @ParameterizedTest
  @CsvSource({"0 10, abcdefghij|", "1 3 8 10, bc|ij|", "0 1 2 3 4 5 8 10, aceij|"})
  void fewStretchesAreWrittenInPlaceAndManyAsOneCopy(String bounds, String writes) {
    ByteBuf chunk = Unpooled.copiedBuffer("abcdefghij", US_ASCII);
    Piece piece =
        Piece.of(chunk, Arrays.stream(bounds.split(" ")).mapToInt(Integer::parseInt).toArray());
    StringBuilder written = new StringBuilder();

    piece.unpack(
        UnpooledByteBufAllocator.DEFAULT,
        buffer -> {
          written.append(buffer.toString(US_ASCII)).append('|');
          buffer.release();
        });

    assertThat(written).hasToString(writes);
    assertThat(piece.length()).isEqualTo(writes.replace("|", "").length());
    assertThat(chunk.refCnt()).isZero();
  }

  @Test
  void aSmallPartOfAChunkWeighsAsMuchAsAllOfIt() {
    assertThat(Piece.of(Unpooled.wrappedBuffer(new byte[500_000]), 0, 23).weight())
        .isGreaterThan(500_000);
  }
}
