package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.GridSerializationException;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import jakarta.persistence.PersistenceConfiguration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;

/** Three applications in one cluster. */
class ClusteredCacheTests {

    /** Each method returns what its second argument supplies, and is cached by its first. */
    @EnableCaching
    static class Service {

        @Cacheable(cacheNames = "results", key = "#key")
        public Object plain(Object key, Supplier<?> result) {
            return result.get();
        }

        @Cacheable(cacheNames = "results", key = "#key")
        public Optional<String> optional(Object key, Supplier<Optional<String>> result) {
            return result.get();
        }

        @CacheEvict(cacheNames = "results", key = "#key")
        public void evict(Object key) {}

        @CacheEvict(cacheNames = "results", allEntries = true)
        public void clear() {}

        @CachePut(cacheNames = "results", key = "#key")
        public String put(Object key, String value) {
            return value;
        }

        @Cacheable(cacheNames = "results", key = "#key", sync = true)
        public Object once(Object key, Supplier<?> result) {
            return result.get();
        }

        @Cacheable(cacheNames = "results", key = "#key", sync = true)
        public CompletableFuture<String> onceLater(Object key, Supplier<CompletableFuture<String>> result) {
            return result.get();
        }
    }

    private static final Applications cluster = new Applications();
    private static final List<Service> services = new ArrayList<>();

    private final UUID key = UUID.randomUUID();

    @BeforeAll
    static void start() {
        for (int members = 1; members <= 3; members++) {
            ConfigurableApplicationContext context = cluster.start(Applications.of(Service.class));
            Applications.awaitMembers(context, members);
            services.add(context.getBean(Service.class));
        }
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    record Booking(UUID id, LocalDate day, Instant madeAt, String note) {}

    static Stream<Object> results() {
        Booking booking = new Booking(UUID.randomUUID(), LocalDate.of(2030, 2, 3), Instant.now(), null);
        return Stream.of(
                booking, List.of(1, 2), new PageImpl<>(List.of(booking), PageRequest.of(2, 1, Sort.by("day")), 40));
    }

    @ParameterizedTest
    @NullSource
    @MethodSource("results")
    void anotherMemberGetsAnEqualResultWithoutAnInvocation(Object result) {
        services.get(0).plain(key, () -> result);

        assertThat(services.get(1).plain(key, () -> "invoked")).isEqualTo(result);
    }

    @Test
    void emptyOptionalIsAHit() {
        assertThat(services.get(0).optional(key, Optional::empty)).isEmpty();

        assertThat(services.get(1).optional(key, () -> Optional.of("invoked"))).isEmpty();
    }

    @Test
    void thirtyCallersLoadOnceAndOtherKeysDoNotWait() {
        AtomicInteger loads = new AtomicInteger();
        CompletableFuture<String> result = new CompletableFuture<>();
        CountDownLatch called = new CountDownLatch(30);
        List<CompletableFuture<Object>> callers = new ArrayList<>();
        for (int i = 0; i < 30; i++) {
            Service service = services.get(i % 3);
            callers.add(CompletableFuture.supplyAsync(
                    () -> {
                        called.countDown();
                        return service.once(key, () -> {
                            loads.incrementAndGet();
                            return result.join();
                        });
                    },
                    task -> new Thread(task).start()));
        }
        await().atMost(PATIENCE).until(() -> called.getCount() == 0 && loads.get() > 0);

        for (int other = 0; other < 30; other++) {
            assertThat(services.get(other % 3).once(other, () -> "other")).isEqualTo("other");
        }
        result.complete("loaded");

        assertThat(callers).map(CompletableFuture::join).containsOnly("loaded");
        assertThat(loads).hasValue(1);
    }

    @Test
    void thirtyFuturesLoadOnceWithoutAThreadOfTheirOwn() {
        AtomicInteger loads = new AtomicInteger();
        CompletableFuture<String> result = new CompletableFuture<>();
        List<CompletableFuture<String>> callers = new ArrayList<>();
        for (int i = 0; i < 30; i++) {
            callers.add(services.get(i % 3).onceLater(key, () -> {
                loads.incrementAndGet();
                return result;
            }));
        }
        await().atMost(PATIENCE).until(() -> loads.get() > 0);
        callers.remove(0).cancel(true);

        result.complete("loaded");

        assertThat(callers).map(CompletableFuture::join).containsOnly("loaded");
        assertThat(loads).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"evict", "clear", "put"})
    void loadThatAnotherMemberOvertakesIsReturnedButNotCached(String change) {
        Object loaded = services.get(0).once(key, () -> {
            change(services.get(1), change);
            return "stale";
        });

        assertThat(loaded).isEqualTo("stale");
        assertThat(services.get(2).once(key, () -> "fresh")).isEqualTo("fresh");
        assertThat(services.get(0).once(key, () -> "invoked")).isEqualTo("fresh");
    }

    @ParameterizedTest
    @ValueSource(strings = {"evict", "clear", "put"})
    void futureThatAnotherMemberOvertakesIsReturnedButNotCached(String change) {
        CompletableFuture<String> result = new CompletableFuture<>();
        CompletableFuture<String> caller = startLoad(services.get(0), result);

        change(services.get(1), change);
        result.complete("stale");

        assertThat(caller).succeedsWithin(PATIENCE).isEqualTo("stale");
        assertThat(services.get(2).once(key, () -> "fresh")).isEqualTo("fresh");
    }

    @Test
    void loadAfterAnEvictionIsNotOverwrittenByTheOneBeforeIt() {
        CompletableFuture<String> result = new CompletableFuture<>();
        CompletableFuture<String> caller = startLoad(services.get(0), result);
        services.get(1).evict(key);

        assertThat(services.get(1).once(key, () -> "fresh")).isEqualTo("fresh");
        result.complete("stale");

        assertThat(caller).succeedsWithin(PATIENCE);
        assertThat(services.get(0).once(key, () -> "invoked")).isEqualTo("fresh");
    }

    private CompletableFuture<String> startLoad(Service service, CompletableFuture<String> result) {
        CompletableFuture<Boolean> started = new CompletableFuture<>();
        CompletableFuture<String> caller = service.onceLater(key, () -> {
            started.complete(true);
            return result;
        });
        assertThat(started).succeedsWithin(PATIENCE);
        return caller;
    }

    private void change(Service service, String change) {
        switch (change) {
            case "evict" -> service.evict(key);
            case "clear" -> service.clear();
            default -> service.put(key, "fresh");
        }
    }

    @Test
    void closingAnApplicationLeavesTheCacheToTheOthers() {
        ConfigurableApplicationContext leaving = cluster.start(Applications.of(Service.class));
        Applications.awaitMembers(leaving, 4);
        for (int i = 0; i < 50; i++) {
            leaving.getBean(Service.class).plain(List.of(key, i), () -> "cached");
        }

        leaving.close();

        for (int i = 0; i < 50; i++) {
            assertThat(services.get(0).plain(List.of(key, i), () -> "invoked")).isEqualTo("cached");
        }
    }

    @Entity(name = "articles")
    static class Article {
        @Id
        long id = 1;

        @ElementCollection
        List<String> tags = new ArrayList<>();
    }

    @Test
    void lazyCollectionTravelsIfLoadedAndIsRefusedByNameIfNot() {
        try (EntityManagerFactory jpa = new PersistenceConfiguration("articles")
                .managedClass(Article.class)
                .property(PersistenceConfiguration.JDBC_URL, "jdbc:h2:mem:" + key)
                .property(PersistenceConfiguration.SCHEMAGEN_DATABASE_ACTION, "create")
                .createEntityManagerFactory()) {
            Article saved = new Article();
            saved.tags.add("news");
            jpa.runInTransaction(session -> session.persist(saved));
            try (EntityManager session = jpa.createEntityManager()) {
                Article article = session.find(Article.class, 1L);
                assertThatThrownBy(() -> services.get(0).plain(key, () -> article))
                        .isInstanceOf(GridSerializationException.class)
                        .hasMessageContaining("tags");

                assertThat(article.tags).hasSize(1);
                services.get(0).plain(key, () -> article);
            }
        }

        Article cached = (Article) services.get(1).plain(key, () -> "invoked");

        assertThat(cached.tags).containsExactly("news");
        assertThat(cached.tags.getClass().getPackageName()).isEqualTo("java.util");
    }
}
