package io.heliostat.store;

import akka.persistence.japi.snapshot.JavaSnapshotStoreSpec;
import org.junit.runner.RunWith;
import org.scalatestplus.junit.JUnitRunner;

@RunWith(JUnitRunner.class)
public class JavaSnapshotTckTest extends JavaSnapshotStoreSpec {
  public JavaSnapshotTckTest() {
    super(TckStore.config("java"));
  }
}
