package io.heliostat.store;

import static java.util.concurrent.TimeUnit.SECONDS;

import akka.actor.typed.ActorSystem;
import akka.persistence.typed.PersistenceId;
import akka.persistence.typed.SnapshotAdapter;
import akka.persistence.typed.javadsl.CommandHandler;
import akka.persistence.typed.javadsl.EventHandler;
import akka.persistence.typed.javadsl.EventSourcedBehavior;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Streams;
import com.typesafe.config.ConfigFactory;
import io.heliostat.actor.StreamedSnapshot;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** An event-sourced list of words in its own actor system. A word that ends in ! snapshots it. */
final class Ledger implements AutoCloseable {
  static final String ID = "ledger";

  private record Append(List<String> words, CompletableFuture<List<String>> state) {}

  private final ActorSystem<Append> system;

  Ledger(Store store) {
    this(store, () -> {});
  }

  Ledger(Store store, Runnable beforeEachPart) {
    system =
        ActorSystem.create(
            new Behavior(beforeEachPart),
            "test",
            store.akkaConfig().withFallback(ConfigFactory.parseString("akka.loglevel = WARNING")));
  }

  /** Persists the words in one atomic write, and returns all that the ledger then holds. */
  List<String> append(String... words) {
    CompletableFuture<List<String>> state = new CompletableFuture<>();
    system.tell(new Append(List.of(words), state));
    return state.orTimeout(60, SECONDS).join();
  }

  List<String> words() {
    return append();
  }

  @Override
  public void close() {
    system.terminate();
    system.getWhenTerminated().toCompletableFuture().join();
  }

  private static final class Behavior extends EventSourcedBehavior<Append, String, List<String>> {
    private final Runnable beforeEachPart;

    Behavior(Runnable beforeEachPart) {
      super(PersistenceId.ofUniqueId(ID));
      this.beforeEachPart = beforeEachPart;
    }

    @Override
    public List<String> emptyState() {
      return List.of();
    }

    @Override
    public CommandHandler<Append, String, List<String>> commandHandler() {
      return (state, append) -> Effect().persist(append.words()).thenRun(append.state()::complete);
    }

    @Override
    public EventHandler<List<String>, String> eventHandler() {
      return (state, word) -> ImmutableList.<String>builder().addAll(state).add(word).build();
    }

    @Override
    public boolean shouldSnapshot(List<String> state, String word, long sequenceNr) {
      return word.endsWith("!");
    }

    @Override
    public SnapshotAdapter<List<String>> snapshotAdapter() {
      return new SnapshotAdapter<>() {
        @Override
        public Object toJournal(List<String> state) {
          return (StreamedSnapshot)
              () -> state.stream().peek(word -> beforeEachPart.run()).iterator();
        }

        @Override
        public List<String> fromJournal(Object stored) {
          return Streams.stream(((StreamedSnapshot) stored).parts())
              .map(String.class::cast)
              .toList();
        }
      };
    }
  }
}
