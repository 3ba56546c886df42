package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.spring.internal.cache.MapCache;
import io.mapgrid.store.MapStoreAdapter;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.DefaultResourceLoader;

/** Two versions of an application in one cluster, each with its classes in a child class loader. */
class ClassLoaderTests {

    static class Recorder extends MapStoreAdapter<Integer, Object> {

        final List<Object> values = new CopyOnWriteArrayList<>();

        @Override
        public void store(Integer key, Object value) {
            values.add(value);
        }
    }

    @EnableCaching
    static class Application {

        @Bean
        Recorder recorder() {
            return new Recorder();
        }
    }

    private static final Applications cluster = new Applications();
    private static ConfigurableApplicationContext older;
    private static ConfigurableApplicationContext newer;

    @BeforeAll
    static void start(@TempDir Path directory) throws IOException {
        older = start(
                directory.resolve("older"),
                "public record User(String name, String fax) {} public record Coupon(String code) {}");
        newer = start(directory.resolve("newer"), "public record User(String name, String email) {}");
        Applications.awaitMembers(older, 2);
    }

    private static ConfigurableApplicationContext start(Path directory, String types) throws IOException {
        Path source = Files.createDirectories(directory).resolve("Model.java");
        Files.writeString(source, "package com.acme; public class Model { " + types + " }");
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "-cp", "", "-d", directory.toString(), source.toString()))
                .isZero();
        ClassLoader loader =
                new URLClassLoader(new URL[] {directory.toUri().toURL()}, ClassLoaderTests.class.getClassLoader());
        return cluster.start(Applications.of(Application.class)
                .resourceLoader(new DefaultResourceLoader(loader))
                .properties(
                        "grid.serialization.allowed-packages=com.acme",
                        "grid.maps.stored.map-store.bean=recorder",
                        "grid.maps.stored.map-store.write-delay=10ms"));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void callerListenerAndStoreEachGetTheirOwnApplicationsClass() throws Exception {
        List<Object> heard = new CopyOnWriteArrayList<>();
        GridMap<Integer, Object> map = map(newer, "stored");
        map.addEntryListener((EntryAddedListener<Integer, Object>) event -> heard.add(event.getValue()), true);
        Object expected = make(newer, "User", "name", null);
        List<Object> stored = newer.getBean(Recorder.class).values;

        // A value is stored by a member whose class has all its fields, so only these reach the newer member's store.
        for (int key = 20; key < 40; key++) {
            map.set(key, expected);
        }
        await().atMost(PATIENCE).untilAsserted(() -> assertThat(stored).hasSize(20));
        for (int key = 0; key < 20; key++) {
            map(older, "stored").set(key, make(older, "User", "name", "fax"));
        }

        await().atMost(PATIENCE).untilAsserted(() -> assertThat(heard).hasSize(40));
        assertThat(map.get(0)).isEqualTo(expected);
        assertThat(heard).containsOnly(expected);
        assertThat(stored).containsOnly(expected);
    }

    @Test
    void unreadableEntryIsACountedMissInACacheAndAnErrorInAMap() throws Exception {
        older.getBean(CacheManager.class).getCache("offers").put(1, make(older, "Coupon", "code"));
        MapCache cache = (MapCache) newer.getBean(CacheManager.class).getCache("offers");

        assertThatThrownBy(() -> map(newer, "offers").get(1))
                .isInstanceOf(GridSerializationException.class)
                .hasMessageContaining("Coupon");
        assertThat(cache.get(1)).isNull();
        assertThat(cache.retrieve(1).get()).isNull();
        assertThat(cache.counters().misses()).isEqualTo(2);
        assertThat(cache.counters().unreadable()).isEqualTo(2);
        assertThat(cache.get(1, () -> "fresh")).isEqualTo("fresh");
        assertThat(map(older, "offers").get(1)).isEqualTo("fresh");
    }

    private static GridMap<Integer, Object> map(ConfigurableApplicationContext context, String name) {
        return context.getBean(Grid.class).getMap(name);
    }

    private static Object make(ConfigurableApplicationContext context, String type, Object... fields) throws Exception {
        return context.getClassLoader()
                .loadClass("com.acme.Model$" + type)
                .getConstructors()[0]
                .newInstance(fields);
    }
}
