package io.heliostat.store;

import akka.persistence.japi.snapshot.JavaSnapshotStoreSpec;
import org.junit.runner.RunWith;
import org.scalatestplus.junit.JUnitRunner;

@RunWith(JUnitRunner.class)
public class NativeSnapshotTckTest extends JavaSnapshotStoreSpec {
  public NativeSnapshotTckTest() {
    super(TckStore.config("native"));
  }
}
