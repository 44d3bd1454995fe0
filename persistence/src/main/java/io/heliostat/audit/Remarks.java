package io.heliostat.audit;

/** Hears what has to be said beside an answer. Throwing ends the query. */
public interface Remarks {
  /** The log lacks something that bears on the answer. */
  void incomplete(String why);

  /** The answer is whole, but would mislead without this. */
  void notice(String text);

  /** Called often while a query works, with the share of its present step that is done. */
  void progress(String step, double done);
}
