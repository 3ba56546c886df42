package io.mapgrid.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.logging.Level;
import java.util.stream.Stream;
import javax.cache.Caching;
import org.jsr107.tck.CacheTest;
import org.jsr107.tck.support.Server;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.runner.JUnitCore;
import org.junit.runner.Result;
import org.junit.runner.notification.Failure;

/**
 * Runs every test class of the JCache TCK. The TCK passes over its tests of storing by reference, which is optional, by
 * itself. It is run from here because its servers bind a public address unless a system property is set first.
 */
@Tag("slow")
class TckTests {

    private static final int TESTS_IN_THE_TCK = 493;
    private static final String INTERNAL = "io.mapgrid.jcache.internal.cache.";
    private static final Map<String, String> SETTINGS = Map.of(
            "org.jsr107.tck.support.server.address", "127.0.0.1",
            "grid.serialization.allowed-packages", "domain,org.jsr107.tck",
            "javax.cache.CacheManager", INTERNAL + "JCacheManager",
            "javax.cache.Cache", INTERNAL + "JCache",
            "javax.cache.Cache.Entry", INTERNAL + "JCacheEntry");
    private static final java.util.logging.Logger TCK_LOG = java.util.logging.Logger.getLogger("org.jsr107");

    @BeforeAll
    static void keepItsServersOnLoopback() throws IOException {
        SETTINGS.forEach(System::setProperty);
        TCK_LOG.setLevel(Level.WARNING);
        try (Server server = new Server(0)) {
            assertThat(server.open().isLoopbackAddress()).isTrue();
        }
    }

    @AfterAll
    static void cleanUp() {
        AnnotatedBeans.close();
        Caching.getCachingProvider().close();
        SETTINGS.keySet().forEach(System::clearProperty);
    }

    @TestFactory
    Stream<DynamicTest> tck() throws Exception {
        AtomicInteger ran = new AtomicInteger();
        Stream<DynamicTest> classes = testClasses().stream()
                .map(type -> DynamicTest.dynamicTest(type.getName(), () -> {
                    Result result = JUnitCore.runClasses(type);
                    ran.addAndGet(result.getRunCount());
                    assertThat(result.getFailures().stream().map(TckTests::describe))
                            .isEmpty();
                    assertThat(result.getIgnoreCount() + result.getAssumptionFailureCount())
                            .isZero();
                }));
        return Stream.concat(
                classes,
                Stream.of(DynamicTest.dynamicTest(
                        "none is left out", () -> assertThat(ran).hasValue(TESTS_IN_THE_TCK))));
    }

    private static String describe(Failure failure) {
        return failure.getTestHeader() + ": " + failure.getTrace();
    }

    private static List<Class<?>> testClasses() throws Exception {
        Path path = Path.of(CacheTest.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        List<Class<?>> classes = new ArrayList<>();
        try (JarFile jar = new JarFile(path.toFile())) {
            for (String file : jar.stream().map(JarEntry::getName).sorted().toList()) {
                if (file.endsWith(".class")) {
                    Class<?> type = Class.forName(
                            file.replace(".class", "").replace('/', '.'), false, TckTests.class.getClassLoader());
                    if (!Modifier.isAbstract(type.getModifiers())
                            && Stream.of(type.getMethods())
                                    .anyMatch(method -> method.isAnnotationPresent(org.junit.Test.class))) {
                        classes.add(type);
                    }
                }
            }
        }
        return classes;
    }
}
