package io.heliostat.store;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What is wrong with the store now, by subject. Each change is logged once. */
final class Alarms {
  private static final Logger LOG = LoggerFactory.getLogger(Store.class);

  private final Map<String, String> raised = new ConcurrentSkipListMap<>();

  void raise(String subject, String text) {
    if (!text.equals(raised.put(subject, text))) {
      LOG.error("Store alarm: {}", text);
    }
  }

  void clear(String subject) {
    if (raised.remove(subject) != null) {
      LOG.info("Store alarm cleared: {}", subject);
    }
  }

  Optional<String> text() {
    return Optional.of(String.join("; ", raised.values())).filter(text -> !text.isEmpty());
  }
}
