package io.mapgrid.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.Serializer;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.slf4j.LoggerFactory;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

class GridAutoConfigurationTests {

    private final ApplicationContextRunner runner = Applications.runner();

    record Point(int x, int y) {}

    @Test
    void startsAloneAndTakesTheApplicationsOwnTypes() {
        runner.run(context -> {
            GridMap<String, Point> map = context.getBean(Grid.class).getMap("points");
            map.set("a", new Point(1, 2));

            assertThat(map.get("a")).isEqualTo(new Point(1, 2));
            assertThat(context.getBean(GridConfig.class).cluster().alone()).isTrue();
        });
    }

    @ComponentScan("com.acme.scanned")
    static class Scanning {}

    @Test
    void scannedPackagesAreTheApplicationsOwn() {
        runner.withUserConfiguration(Scanning.class)
                .run(context -> assertThat(context.getBean(GridConfig.class)
                                .serialization()
                                .allowedPackages())
                        .containsExactlyInAnyOrder("io.mapgrid.spring", "com.acme.scanned"));
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void membersFindEachOtherThroughTheApplicationsDatabaseAndSaySo(CapturedOutput output) {
        DataSource database = new DriverManagerDataSource("jdbc:h2:mem:discovery;DB_CLOSE_DELAY=-1");
        Logger logger = (Logger) LoggerFactory.getLogger(GridAutoConfiguration.class);
        logger.setLevel(Level.INFO);
        ApplicationContextRunner member = runner.withBean(DataSource.class, () -> database)
                .withPropertyValues(
                        "spring.application.name=shop",
                        "grid.cluster.discovery=jdbc",
                        "grid.cluster.bind-address=127.0.0.1",
                        "grid.cluster.port=0",
                        "grid.cluster.secret=known to the members only");
        try {
            member.run(first -> member.run(second -> Applications.awaitMembers(second, 2)));
        } finally {
            logger.setLevel(null);
        }

        assertThat(output)
                .contains(
                        "in cluster 'shop'; it finds the others through the table mapgrid_members, with a shared secret")
                .doesNotContain("known to the members only");
    }

    @Test
    void canBeTurnedOff() {
        runner.withPropertyValues("grid.enabled=false")
                .run(context -> assertThat(context).doesNotHaveBean(Grid.class));
    }

    @Test
    void yieldsToTheApplicationsOwnMember() {
        runner.withBean("own", Grid.class, () -> Grid.start(GridConfig.defaults()))
                .withUserConfiguration(Caching.class)
                .run(context -> {
                    context.getBean(CacheManager.class).getCache("a").put("k", "v");

                    assertThat(context).getBeanNames(Grid.class).containsExactly("own");
                    assertThat(context.getBean(Grid.class).getMap("a").get("k")).isEqualTo("v");
                });
    }

    @EnableCaching
    static class Caching {}

    @Test
    void customizerRunsAfterTheKeys() {
        runner.withPropertyValues("grid.maps.a.backup-count=2", "grid.maps.a.max-idle=5")
                .withBean(GridConfigCustomizer.class, () -> config -> config.map("a", map -> map.backupCount(3)))
                .run(context -> {
                    assertThat(context.getBean(GridConfig.class).map("a").backupCount())
                            .isEqualTo(3);
                    assertThat(context.getBean(GridConfig.class).map("a").maxIdle())
                            .hasSeconds(5);
                });
    }

    static class CounterSerializer implements Serializer<AtomicInteger> {

        final List<String> written = new ArrayList<>();

        @Override
        public Class<AtomicInteger> type() {
            return AtomicInteger.class;
        }

        @Override
        public byte[] write(AtomicInteger value) {
            written.add(value.toString());
            return value.toString().getBytes(UTF_8);
        }

        @Override
        public AtomicInteger read(byte[] bytes) {
            return new AtomicInteger(Integer.parseInt(new String(bytes, UTF_8)));
        }
    }

    @Test
    void usesSerializerBeans() {
        runner.withBean(CounterSerializer.class).run(context -> {
            GridMap<String, AtomicInteger> map = context.getBean(Grid.class).getMap("counters");
            map.set("a", new AtomicInteger(7));

            assertThat(map.get("a")).hasValue(7);
            assertThat(context.getBean(CounterSerializer.class).written).contains("7");
        });
    }

    @Test
    void contextsShareNothingAndOutliveEachOther() {
        runner.run(x -> {
            GridMap<String, String> map = x.getBean(Grid.class).getMap("a");
            map.set("k", "x");
            x.pause();

            runner.run(y ->
                    assertThat(y.getBean(Grid.class).getMap("a").put("k", "y")).isNull());
            x.restart();

            assertThat(map.get("k")).isEqualTo("x");
        });
    }

    /** A filtering class loader would not do: it hides nothing from classes that its parent loaded. */
    @Test
    @SuppressWarnings("unchecked")
    void worksWithNothingButTheStarter() throws Exception {
        Pattern starter =
                Pattern.compile("grid-engine|grid-spring-boot-autoconfigure.target|jgroups|fory|janino|commons-compiler"
                        + "|slf4j-api|logback|commons-logging|micrometer-(commons|observation)-\\d|spring-boot-(autoconfigure-|cache-)?\\d"
                        + "|spring-(core|beans|aop|expression|context|context-support)-\\d");
        List<URL> urls = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            if (starter.matcher(entry).find()) {
                urls.add(Path.of(entry).toUri().toURL());
            }
        }
        ClassLoader original = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader bare = new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            Thread.currentThread().setContextClassLoader(bare);
            Callable<List<String>> application =
                    (Callable<List<String>>) bare.loadClass(BareApplication.class.getName())
                            .getConstructor()
                            .newInstance();

            assertThat(application.call())
                    .satisfiesExactly(
                            cached -> assertThat(cached).isEqualTo("loaded"),
                            jdbc -> assertThat(jdbc).contains("needs the module io.mapgrid:mapstore-jdbc"),
                            mongo -> assertThat(mongo).contains("needs the module io.mapgrid:mapstore-mongo"),
                            transactions -> assertThat(transactions).contains("spring-tx"));
        } finally {
            Thread.currentThread().setContextClassLoader(original);
        }
    }
}
