package io.heliostat.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.heliostat.family.Family;
import io.heliostat.store.Log;
import io.heliostat.store.Store;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The families and reflectors of the whole cluster, stored so that a log knows what it lacks. */
public record Scope(Set<Family> families, Set<String> reflectors) {
  private static final String FAMILIES = "families";
  private static final String REFLECTORS = "reflectors";

  public void writeTo(Store store) {
    store.putMeta(FAMILIES, words(families));
    store.putMeta(REFLECTORS, words(reflectors));
  }

  private static byte[] words(Set<?> items) {
    return items.stream().map(Object::toString).collect(Collectors.joining(" ")).getBytes(UTF_8);
  }

  static Scope of(Log log) {
    return new Scope(
        words(log, FAMILIES)
            .flatMap(name -> Family.named(name).stream())
            .collect(Collectors.toCollection(TreeSet::new)),
        words(log, REFLECTORS).collect(Collectors.toSet()));
  }

  private static Stream<String> words(Log log, String name) {
    return Splitter.on(' ').omitEmptyStrings().splitToStream(log.meta(name).orElse(""));
  }

  boolean hasRetired(String reflector) {
    return !reflectors.isEmpty() && !reflectors.contains(reflector);
  }
}
