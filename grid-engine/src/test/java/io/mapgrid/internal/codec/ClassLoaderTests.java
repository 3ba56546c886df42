package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.Discovery;
import io.mapgrid.config.GridConfig;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Applications whose classes are loaded again: by devtools, or with the engine itself as in a WAR. */
@Tag("slow")
class ClassLoaderTests {

    record Line(String text) {}

    record Order(Line first, List<Line> lines, Line[] array, Map<String, Object> more) {}

    static final class Customer {
        private final Order order;

        Customer(Order order) {
            this.order = order;
        }
    }

    /** Starts a member, uses it with classes that are not public, and stops it. */
    public static final class Application implements Runnable {
        @Override
        public void run() {
            Line line = new Line("a");
            Map<String, Object> more = Map.of("path", Path.of("a"), "day", DayOfWeek.MONDAY, "set", new TreeSet<>());
            GridConfig config = GridConfig.builder()
                    .classLoader(getClass().getClassLoader())
                    .cluster(cluster -> cluster.discovery(Discovery.NONE))
                    .build();
            try (Grid grid = Grid.start(config)) {
                GridMap<Line, Customer> map = grid.getMap("customers");
                for (Map<String, Object> extras : List.of(Map.<String, Object>of(), more)) {
                    map.set(line, new Customer(new Order(line, List.of(line), new Line[] {line}, extras)));
                    Order read = map.get(line).order;
                    Line key = map.keySet().iterator().next();

                    String texts =
                            read.first().text() + read.lines().get(0).text() + read.array()[0].text() + key.text();
                    if (!texts.equals("aaaa")) {
                        throw new IllegalStateException("Read " + texts);
                    }
                }
            }
        }
    }

    /** Defines again the classes that its parent has too. */
    private static final class RestartLoader extends URLClassLoader {
        RestartLoader() {
            super(classPath(), ClassLoaderTests.class.getClassLoader());
        }

        @Override
        protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith(ClassLoaderTests.class.getName())) {
                return super.loadClass(name, resolve);
            }
            Class<?> known = findLoadedClass(name);
            return known != null ? known : findClass(name);
        }
    }

    @Test
    void restartedApplicationGetsItsOwnClassesAndIsLetGo() throws Exception {
        assertReleased(Integer.getInteger("restarts", 2), RestartLoader::new);
    }

    @Test
    void engineThatWasDeployedWithTheApplicationIsLetGo() throws Exception {
        assertReleased(
                Integer.getInteger("restarts", 1),
                () -> new URLClassLoader(classPath(), ClassLoader.getPlatformClassLoader()));
    }

    private static void assertReleased(int starts, Supplier<URLClassLoader> loaders) throws Exception {
        List<WeakReference<ClassLoader>> used = new ArrayList<>();
        for (int i = 0; i < starts; i++) {
            used.add(runIn(loaders.get()));
        }
        // Java 17 keeps the last record class whose equals it has linked, until there is another.
        runIn(loaders.get());

        org.awaitility.Awaitility.await().untilAsserted(() -> {
            System.gc();
            assertThat(used).allMatch(loader -> loader.refersTo(null));
        });
    }

    private static WeakReference<ClassLoader> runIn(URLClassLoader loader) throws Exception {
        try (loader) {
            FutureTask<?> run = new FutureTask<>(
                    (Runnable) loader.loadClass(Application.class.getName())
                            .getConstructor()
                            .newInstance(),
                    null);
            Thread thread = new Thread(run);
            thread.setContextClassLoader(loader);
            thread.start();
            run.get();
        }
        return new WeakReference<>(loader);
    }

    private static URL[] classPath() {
        List<URL> urls = new ArrayList<>();
        for (Class<?> type : List.of(
                ClassLoaderTests.class,
                Grid.class,
                org.apache.fory.Fory.class,
                org.jgroups.JChannel.class,
                org.slf4j.Logger.class)) {
            urls.add(type.getProtectionDomain().getCodeSource().getLocation());
        }
        return urls.toArray(URL[]::new);
    }
}
