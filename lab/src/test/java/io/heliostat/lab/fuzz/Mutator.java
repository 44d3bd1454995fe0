package io.heliostat.lab.fuzz;

import com.google.common.primitives.Bytes;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Damages valid inputs a little, the same way for the same seed. */
public record Mutator(Random random, List<byte[]> seeds) {
  private static final int[] EDGES = {
    0, 1, 2, 3, 4, 8, 16, 24, 32, 33, 64, 96, 127, 128, 129, 240, 254, 255
  };

  public byte[] next() {
    byte[] input = anySeed().clone();
    for (int changes = 1 + random.nextInt(3); changes > 0 && input.length > 0; changes--) {
      input = change(input, random.nextInt(input.length));
    }
    return input;
  }

  private byte[] anySeed() {
    return seeds.get(random.nextInt(seeds.size()));
  }

  private byte[] change(byte[] input, int at) {
    byte[] head = Arrays.copyOf(input, at);
    switch (random.nextInt(12)) {
      case 0 -> {
        return head;
      }
      case 1 -> {
        byte[] other = anySeed();
        return Bytes.concat(
            head, Arrays.copyOfRange(other, Math.min(at, other.length), other.length));
      }
      case 2 -> {
        return Bytes.concat(
            head, Arrays.copyOfRange(input, random.nextInt(input.length), input.length));
      }
      case 3 ->
          Arrays.fill(
              input,
              at,
              Math.min(input.length, at + 1 + random.nextInt(16)),
              (byte) -random.nextInt(2));
      case 4, 5 -> input[at] = (byte) (input[at] ^ (1 << random.nextInt(8)));
      case 6, 7 -> input[at] = (byte) (input[at] + random.nextInt(-4, 5));
      case 8, 9 -> input[at] = (byte) EDGES[random.nextInt(EDGES.length)];
      default -> input[at] = (byte) random.nextInt(256);
    }
    return input;
  }
}
