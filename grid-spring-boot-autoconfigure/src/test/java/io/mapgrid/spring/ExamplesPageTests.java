package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MergePolicy;
import io.mapgrid.testing.TestCluster;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ClassUtils;

/** Compiles the classes of docs/examples.md, and runs them on three members over a simulated network. */
class ExamplesPageTests {

    private static URLClassLoader examples;
    private static TestCluster cluster;

    @BeforeAll
    static void compileAndStart(@TempDir Path classes) throws IOException {
        String samples = DocumentationTests.SAMPLE
                .matcher(Files.readString(Path.of("../docs/examples.md")))
                .results()
                .map(sample -> sample.group(1))
                .collect(Collectors.joining());
        List<String> options =
                List.of("-proc:none", "-d", classes.toString(), "-cp", System.getProperty("java.class.path"));
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .getTask(null, null, null, options, null, List.of(DocumentationTests.source("page", samples)))
                        .call())
                .isTrue();
        examples = new URLClassLoader(new URL[] {classes.toUri().toURL()}, ExamplesPageTests.class.getClassLoader());

        MergePolicy<?, ?> policy = (MergePolicy<?, ?>) BeanUtils.instantiateClass(type("HighestScore"));
        cluster = TestCluster.of(
                3,
                config -> config.classLoader(examples)
                        .serialization(types -> types.allowedPackage("page"))
                        .map("scores", map -> map.splitBrain(split -> split.mergePolicy(policy))));
    }

    @AfterAll
    static void stop() throws IOException {
        cluster.close();
        examples.close();
    }

    @Test
    void processorSellsEachItemOnce() {
        GridMap<String, Integer> stock = cluster.member(0).getMap("stock");
        stock.set("tea", 21);
        List<Object> services = onEveryMember("Stock");

        long sales = IntStream.range(0, 30)
                .parallel()
                .filter(call -> invokeMethod(services.get(call % 3), "reserve", "tea", 2))
                .count();

        assertThat(sales).isEqualTo(10);
        assertThat(stock.get("tea")).isEqualTo(1);
        assertThat((Boolean) invokeMethod(services.get(0), "reserve", "absent", 1))
                .isFalse();
    }

    @Test
    void interceptorNormalizesAddressesAndAggregatorCountsThem() {
        List<Object> services = onEveryMember("Subscribers");
        for (long customer = 0; customer < 30; customer++) {
            String address = customer < 10 ? " Info@Example.COM " : "info@example.org";
            invokeMethod(services.get(0), "subscribe", customer, address);
        }

        assertThatIllegalArgumentException().isThrownBy(() -> invokeMethod(services.get(1), "subscribe", 1L, "none"));
        assertThat(cluster.member(2).getMap("emails").get(1L)).isEqualTo("info@example.com");
        Object counts = invokeMethod(onEveryMember("SubscriberReport").get(2), "byDomain");
        assertThat(counts).isEqualTo(Map.of("example.com", 10L, "example.org", 20L));
    }

    @Test
    void mergePolicyKeepsTheHigherScoreOfEitherSide() {
        GridMap<String, Integer> smaller = cluster.member(2).getMap("scores");
        GridMap<String, Integer> larger = cluster.member(0).getMap("scores");
        larger.set("a", 0);
        cluster.split(List.of(cluster.member(2)));
        cluster.detect();
        smaller.setAll(Map.of("a", 9, "b", 1, "c", 3));
        larger.setAll(Map.of("a", 2, "b", 8));

        cluster.heal();
        cluster.awaitSafe();

        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(Map.copyOf(larger)).isEqualTo(Map.of("a", 9, "b", 8, "c", 3)));
    }

    private static List<Object> onEveryMember(String service) {
        return cluster.members().stream().map(grid -> make(service, grid)).toList();
    }

    private static Object make(String service, Grid grid) {
        return BeanUtils.instantiateClass(type(service).getDeclaredConstructors()[0], grid);
    }

    private static Class<?> type(String name) {
        return ClassUtils.resolveClassName("page." + name, examples);
    }
}
