package io.mapgrid.jcache.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.jcache.GridCachingProvider;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hibernate without Spring, on a simulated network, through crashes and deploys. */
@Tag("slow")
class FaultTests {

    private final TestCluster cluster = TestCluster.of(2);
    private final List<SessionFactory> factories = new ArrayList<>();

    @AfterEach
    void stop() {
        factories.forEach(SessionFactory::close);
        cluster.close();
    }

    private Configuration configuration() {
        return new Configuration()
                .setProperty("hibernate.connection.url", Postgres.url())
                .setProperty("hibernate.hbm2ddl.auto", factories.isEmpty() ? "create" : "none")
                .setProperty("hibernate.generate_statistics", "true");
    }

    private SessionFactory start(Configuration configuration, Grid member) {
        if (member != null) {
            configuration
                    .setProperty("hibernate.cache.region.factory_class", GridRegionFactory.class.getName())
                    .setProperty("hibernate.cache.use_query_cache", "true")
                    .getProperties()
                    .put(GridCachingProvider.GRID, member);
        }
        SessionFactory factory = configuration.buildSessionFactory();
        factories.add(factory);
        factory.inSession(session -> {});
        return factory;
    }

    private SessionFactory start(Grid member) {
        return start(configuration().addAnnotatedClass(Book.class), member);
    }

    private static void assertSees(SessionFactory member, long edition) {
        assertThat(Reading.values())
                .allMatch(reading -> member.fromTransaction(session -> reading.seesAtLeast(session, 1, edition)));
    }

    private static boolean readsFromCache(SessionFactory member) {
        Consumer<Session> read = session ->
                Stream.of(Reading.COLLECTION, Reading.QUERY).forEach(each -> each.seesAtLeast(session, 1, 0));
        member.inTransaction(read);
        member.getStatistics().clear();
        member.inTransaction(read);
        return member.getStatistics().getPrepareStatementCount() == 0;
    }

    private static void revise(SessionFactory member) {
        member.inTransaction(session -> session.find(Book.class, 1L).revise());
    }

    @Test
    void aWriterThatCrashesBetweenItsFlushAndItsReleaseLeavesNothingStale() {
        SessionFactory a = start(cluster.member(0));
        SessionFactory b = start(cluster.member(1));
        a.inTransaction(session -> session.persist(Book.first(1)));
        assertSees(b, 0);

        a.inTransaction(session -> {
            session.find(Book.class, 1L).revise();
            session.flush();
            cluster.crash(cluster.member(0));
            assertSees(b, 0);
        });

        assertSees(b, 1);
    }

    @Test
    void losingEveryGuardAndTheClockLeavesNothingStale() {
        SessionFactory a = start(cluster.member(0));
        SessionFactory b = start(cluster.member(1));
        a.inTransaction(session -> session.persist(Book.first(1)));

        a.inTransaction(session -> {
            session.find(Book.class, 1L).revise();
            session.flush();
            Stream.of("hibernate.guards", "hibernate.clock")
                    .forEach(map -> cluster.member(0)
                            .getMap(GridSpi.RESERVED_MAP_PREFIX + map)
                            .clear());
            assertSees(b, 0);
        });

        assertSees(b, 1);
        assertThat(readsFromCache(b)).isTrue();
    }

    @Test
    void theCacheIsPassedOverWhileAMemberWritesWithoutIt() {
        SessionFactory a = start(cluster.member(0));
        start(cluster.member(1));
        a.inTransaction(session -> session.persist(Book.first(1)));
        assertSees(a, 0);
        assertThat(readsFromCache(a)).isTrue();

        Grid without = cluster.addMember();
        cluster.awaitSafe();
        SessionFactory uncached = start(null);
        revise(uncached);
        assertSees(a, 1);
        revise(uncached);
        cluster.stop(without);

        assertSees(a, 2);
        await().until(() -> readsFromCache(a));
        assertSees(a, 2);
    }

    @Test
    void versionsWithDifferentMappingsInvalidateButDoNotReadEachOthersEntries() {
        SessionFactory later = start(mapped("<property name='author'/><property name='title'/>"), cluster.member(0));
        SessionFactory earlier = start(mapped("<property name='title'/>"), cluster.member(1));
        Note note = new Note();
        note.author = "author";
        note.title = "first";
        later.inTransaction(session -> session.persist(note));

        earlier.inTransaction(session -> {
            Note read = session.find(Note.class, 0L);
            assertThat(read.title).isEqualTo("first");
            read.title = "second";
        });

        Note found = later.fromTransaction(session -> session.find(Note.class, 0L));
        assertThat(found).extracting(read -> read.author, read -> read.title).containsExactly("author", "second");
        assertThat(later.getCache().contains(Note.class, 0L)).isTrue();
    }

    static class Note {
        long id;
        String author;
        String title;
    }

    private Configuration mapped(String properties) {
        String xml =
                "<hibernate-mapping xmlns='http://www.hibernate.org/xsd/orm/hbm' default-access='field' default-lazy='false'>"
                        + "<class name='" + Note.class.getName()
                        + "' table='note'><cache usage='read-write'/><id name='id'/>"
                        + properties + "</class></hibernate-mapping>";
        return configuration().addInputStream(new ByteArrayInputStream(xml.getBytes(StandardCharsets.UTF_8)));
    }

    @Test
    void aWriteThatCannotInvalidateIsRolledBackWhileReadsGoToTheDatabase() {
        try (TestCluster guarded = TestCluster.of(
                1, config -> config.map("books", map -> map.splitBrain(split -> split.minimumClusterSize(2))))) {
            SessionFactory alone = start(guarded.member(0));
            alone.inTransaction(session -> session.persist(Book.first(1)));

            assertThatThrownBy(() -> revise(alone)).hasMessageContaining("Cannot invalidate the second-level cache");

            assertThat(alone.fromTransaction(session -> session.find(Book.class, 1L)).edition)
                    .isZero();
        }
    }

    @Test
    void aMemberThatHasStoppedStillWritesToTheDatabase() {
        SessionFactory a = start(cluster.member(0));
        a.inTransaction(session -> session.persist(Book.first(1)));
        cluster.stop(cluster.member(0));

        revise(a);

        assertSees(a, 1);
    }

    @Test
    void aPersistentRegionIsRefused(@TempDir Path directory) {
        GridConfig config = GridConfig.builder()
                .persistence(disk -> disk.directory(directory))
                .map("books", map -> map.persistent(true))
                .build();

        try (Grid member = Grid.start(config)) {
            assertThatThrownBy(() -> start(member)).hasStackTraceContaining("grid.maps.[books].persistent");
        }
    }

    @Test
    void aSettingThatAllowsStaleReadsIsRefused() {
        Grid member =
                cluster.addMember(config -> config.map("books", map -> map.nearCache(near -> near.enabled(true))));

        assertThatThrownBy(() -> start(member)).hasStackTraceContaining("grid.maps.[books].near-cache");
    }
}
