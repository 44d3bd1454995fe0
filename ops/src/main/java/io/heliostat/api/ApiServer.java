package io.heliostat.api;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.heliostat.config.Spelling;
import io.heliostat.net.Addresses;
import io.heliostat.node.NodeControl;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves the API. It binds before there is a node, and until then says that one is starting. */
public final class ApiServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ApiServer.class);
  private static final int MOST_REQUESTS = 64;

  static {
    // The JDK's server takes these only as properties. The times are seconds.
    System.getProperties().putIfAbsent("sun.net.httpserver.nodelay", "true");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "10");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "3600");
  }

  private final HttpServer server;
  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0, MOST_REQUESTS, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), ApiServer::thread);
  private final List<Endpoint> added = new CopyOnWriteArrayList<>();
  private volatile List<Endpoint> endpoints = List.of();

  private ApiServer(HttpServer server) {
    this.server = server;
  }

  /** Listens on {@code address}, or throws with a line for the operator. */
  public static ApiServer bind(InetSocketAddress address) throws IOException {
    ApiServer api;
    try {
      api = new ApiServer(HttpServer.create(address, 0));
    } catch (IOException e) {
      throw new IOException(
          "the API cannot listen on " + Addresses.format(address) + ": " + why(e), e);
    }
    api.server.setExecutor(api.threads);
    api.server.createContext("/", api::handle);
    api.server.start();
    return api;
  }

  /** Adds routes to those of the API. Call it before {@link #serve}. */
  public void add(List<Endpoint> more) {
    added.addAll(more);
  }

  public void serve(NodeControl node, Reload reload) {
    endpoints = Stream.concat(new Endpoints(node, reload).all().stream(), added.stream()).toList();
  }

  public InetSocketAddress address() {
    return server.getAddress();
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }

  private void handle(HttpExchange exchange) throws IOException {
    Reply reply =
        new Reply(
            (status, headers) -> {
              headers.forEach(exchange.getResponseHeaders()::set);
              exchange.sendResponseHeaders(
                  status, exchange.getRequestMethod().equals("HEAD") ? -1 : 0);
              return exchange.getResponseBody();
            });
    try {
      Endpoint endpoint = endpointFor(exchange);
      java.net.InetAddress client = exchange.getRemoteAddress().getAddress();
      if (endpoint.guarded()) {
        Access.check(endpoint.acts(), client, exchange.getRequestHeaders());
      }
      String query = exchange.getRequestURI().getRawQuery();
      if (exchange.getRequestBody().read() >= 0) {
        throw new Refusal(400, "a request has no body; put its parameters in the query string");
      }
      endpoint
          .handler()
          .answer(
              new Parameters(
                  query,
                  endpoint.parameters(),
                  new Parameters.Sender(
                      Addresses.format(client), false, exchange.getRequestHeaders()::getFirst)),
              reply);
    } catch (Refusal refusal) {
      reply.fail(refusal.status(), String.valueOf(refusal.getMessage()));
    } catch (IllegalArgumentException unmet) {
      reply.fail(400, String.valueOf(unmet.getMessage()));
    } catch (RuntimeException fault) {
      LOG.error("{} failed", exchange.getRequestURI(), fault);
      reply.fail(500, "the node failed to answer (" + fault + "); see its log");
    }
  }

  private Endpoint endpointFor(HttpExchange exchange) {
    List<Endpoint> known = endpoints;
    if (known.isEmpty()) {
      throw new Refusal(503, "the node is still starting; try again shortly");
    }
    String path = String.valueOf(exchange.getRequestURI().getPath());
    for (Endpoint endpoint : known) {
      if (endpoint.path().equals(path)) {
        if (!endpoint.method().equals(exchange.getRequestMethod())) {
          exchange.getResponseHeaders().set("Allow", endpoint.method());
          throw new Refusal(405, path + " takes only " + endpoint.method());
        }
        return endpoint;
      }
    }
    List<String> paths = known.stream().map(Endpoint::path).toList();
    throw new Refusal(404, "nothing is served at " + path + Spelling.advice(path, paths));
  }

  private static String why(IOException failure) {
    String reason = String.valueOf(failure.getMessage());
    if (reason.contains("in use")) {
      return "the port is in use; is Heliostat already running?";
    }
    if (reason.contains("Permission")) {
      return "no permission; a port below 1024 needs root or CAP_NET_BIND_SERVICE";
    }
    return reason.contains("assign") ? "this machine has no such address" : reason;
  }

  private static Thread thread(Runnable task) {
    Thread thread = new Thread(task, "api");
    thread.setDaemon(true);
    return thread;
  }
}
