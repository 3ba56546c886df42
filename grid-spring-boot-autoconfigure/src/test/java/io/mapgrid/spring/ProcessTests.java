package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.testing.Ports;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.tomcat.autoconfigure.servlet.TomcatServletWebServerAutoConfiguration;
import org.springframework.boot.webmvc.autoconfigure.DispatcherServletAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

/** What only a second process can show. It tells this one how far it is through the map "signals". */
@Tag("slow")
class ProcessTests {

    private final Applications cluster = new Applications();

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path directory;

    @AfterEach
    void stop() {
        cluster.close();
    }

    @ImportAutoConfiguration({TomcatServletWebServerAutoConfiguration.class, DispatcherServletAutoConfiguration.class})
    static class SlowWebApplication {

        public static void main(String[] args) {
            ConfigurableApplicationContext context = Applications.of(SlowWebApplication.class)
                    .web(WebApplicationType.SERVLET)
                    .properties("server.port=0", "server.address=127.0.0.1", "grid.maps.data.backup-count=0")
                    .run(args);
            signals(context).set("port", context.getEnvironment().getProperty("local.server.port"));
        }

        @Bean
        RouterFunction<ServerResponse> slow(ConfigurableApplicationContext context, Grid grid) {
            GridMap<String, String> signals = grid.getMap("signals");
            return RouterFunctions.route()
                    .GET("/", request -> {
                        signals.set("request", "began");
                        await().atMost(PATIENCE).until(() -> signals.containsKey("answer"));
                        return ServerResponse.ok()
                                .body(grid.getMap("data").size() + " entries, closed: " + context.isClosed());
                    })
                    .build();
        }
    }

    @Test
    void requestThatIsUnderWayAtSigtermStillUsesMapsAndNoDataIsLost() throws Exception {
        Process leaving = cluster.fork(SlowWebApplication.class, directory.resolve("log"));
        ConfigurableApplicationContext staying =
                cluster.start(Applications.of().properties("grid.maps.data.backup-count=0"));
        URI uri = URI.create("http://127.0.0.1:" + awaitSignal(staying, "port"));
        Applications.awaitMembers(staying, 2);
        GridMap<Integer, Integer> data = staying.getBean(Grid.class).getMap("data");
        for (int key = 0; key < 100; key++) {
            data.set(key, key);
        }
        Future<HttpResponse<String>> response = HttpClient.newBuilder()
                .proxy(HttpClient.Builder.NO_PROXY)
                .build()
                .sendAsync(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
        awaitSignal(staying, "request");

        leaving.destroy();
        await("the web server to stop listening").atMost(PATIENCE).until(() -> Ports.isFree(uri.getPort()));
        signals(staying).set("answer", "now");

        assertThat(response.get().body()).isEqualTo("100 entries, closed: true");
        assertThat(leaving.waitFor(PATIENCE.toSeconds(), SECONDS)).isTrue();
        assertThat(data.size()).isEqualTo(100);
    }

    static class CommandLineApplication {

        public static void main(String[] args) {
            signals(Applications.of().run(args)).set("work", "done");
        }
    }

    @Test
    void commandLineApplicationExitsAndFreesItsPort() throws Exception {
        Process process = cluster.fork(CommandLineApplication.class, directory.resolve("log"));

        assertThat(process.waitFor(PATIENCE.toSeconds(), SECONDS)).isTrue();
        assertThat(process.exitValue()).isZero();
        assertThat(Ports.isFree(cluster.port(0))).isTrue();
    }

    @EnableCaching
    static class Timetable {

        public static void main(String[] args) {
            ConfigurableApplicationContext context =
                    Applications.of(Timetable.class).run(args);
            Applications.awaitMembers(context, 2);
            context.getBean(Timetable.class).computedBy("north", DayOfWeek.MONDAY, Set.of(1, 2, 3));
            cache(context).get("slow", () -> {
                signals(context).set("load", "began");
                return new CompletableFuture<>().get();
            });
        }

        @Cacheable("timetable")
        public long computedBy(String line, DayOfWeek day, Set<Integer> platforms) {
            return ProcessHandle.current().pid();
        }

        static Cache cache(ConfigurableApplicationContext context) {
            return context.getBean(CacheManager.class).getCache("timetable");
        }
    }

    @Test
    void anotherProcessSharesCompositeKeysAndItsCrashFreesItsLoad() throws Exception {
        Process other = cluster.fork(Timetable.class, directory.resolve("log"));
        ConfigurableApplicationContext context =
                cluster.start(Applications.of(Timetable.class).properties("grid.limits.call-timeout=10m"));
        awaitSignal(context, "load");

        assertThat(context.getBean(Timetable.class).computedBy("north", DayOfWeek.MONDAY, Set.of(3, 2, 1)))
                .isEqualTo(other.pid());

        CompletableFuture<String> waiting =
                Timetable.cache(context).retrieve("slow", () -> CompletableFuture.completedFuture("taken over"));
        await().during(Duration.ofMillis(200)).atMost(PATIENCE).until(() -> !waiting.isDone());
        other.destroyForcibly();

        assertThat(waiting).succeedsWithin(PATIENCE).isEqualTo("taken over");
    }

    private static GridMap<String, String> signals(ConfigurableApplicationContext context) {
        return context.getBean(Grid.class).getMap("signals");
    }

    private String awaitSignal(ConfigurableApplicationContext context, String name) {
        return await("the signal '" + name + "', see " + directory)
                .atMost(PATIENCE)
                .until(() -> signals(context).get(name), value -> value != null);
    }
}
