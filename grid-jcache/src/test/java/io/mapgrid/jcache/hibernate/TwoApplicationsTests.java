package io.mapgrid.jcache.hibernate;

import static io.mapgrid.jcache.Fixtures.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.testing.Ports;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.LockModeType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hibernate.KeyType;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** Two instances of a Boot application, on loopback sockets and one PostgreSQL. */
class TwoApplicationsTests {

    private static final AtomicLong IDS = new AtomicLong();
    private static final List<ConfigurableApplicationContext> applications = new ArrayList<>();

    private static SessionFactory a;
    private static SessionFactory b;

    private final long id = newBook();

    @BeforeAll
    static void start() {
        List<Integer> ports = Ports.free(2);
        a = start(ports, 0, "create");
        b = start(ports, 1, "none");
        b.inSession(session -> {});
        assertThat(grid().awaitSafe(Duration.ofMinutes(1))).isTrue();
        assertThat(grid().members()).hasSize(2);
    }

    private static SessionFactory start(List<Integer> ports, int number, String schema) {
        ConfigurableApplicationContext context = new SpringApplicationBuilder(Library.class)
                .properties(
                        Library.CACHE_ON,
                        "spring.main.banner-mode=off",
                        "spring.datasource.url=" + Postgres.url(),
                        "spring.jpa.hibernate.ddl-auto=" + schema,
                        "spring.jpa.properties.hibernate.generate_statistics=true",
                        "grid.cluster.name=library",
                        "grid.cluster.bind-address=127.0.0.1",
                        "grid.cluster.port=" + ports.get(number),
                        "grid.cluster.members=127.0.0.1:" + ports.get(0) + ",127.0.0.1:" + ports.get(1),
                        "grid.maps.books.time-to-live=1h")
                .run();
        applications.add(context);
        return context.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);
    }

    @AfterAll
    static void stop() {
        applications.forEach(ConfigurableApplicationContext::close);
    }

    private static Grid grid() {
        return applications.get(0).getBean(Grid.class);
    }

    private static long newBook() {
        long id = IDS.incrementAndGet();
        a.inTransaction(session -> session.persist(Book.first(id)));
        return id;
    }

    private long revise(SessionFactory member) {
        return member.fromTransaction(session ->
                session.find(Book.class, id, LockModeType.PESSIMISTIC_WRITE).revise());
    }

    private boolean sees(SessionFactory member, Reading reading, long edition) {
        return member.fromTransaction(session -> reading.seesAtLeast(session, id, edition));
    }

    private static long statementsOf(SessionFactory member, Consumer<Session> work) {
        long before = member.getStatistics().getPrepareStatementCount();
        member.inTransaction(work);
        return member.getStatistics().getPrepareStatementCount() - before;
    }

    @Test
    void whatOneMemberReadTheOtherReadsWithoutTheDatabase() {
        Consumer<Session> everything = session -> {
            assertThat(session.find(Book.class, Book.code(id, 0), KeyType.NATURAL).printings)
                    .containsExactly(0L);
            assertThat(Reading.QUERY.seesAtLeast(session, id, 0)).isTrue();
            assertThat(session.createSelectionQuery("from Book where code = :code", Book.class)
                            .setParameter("code", Book.code(id, 0))
                            .setCacheable(true)
                            .getResultList())
                    .hasSize(1);
        };
        a.getCache().evictAllRegions();

        assertThat(statementsOf(a, everything)).isPositive();
        assertThat(statementsOf(b, everything)).isZero();
        GridMap<Object, Object> books = grid().getMap("books");
        assertThat(books.getEntryView(books.keySet().iterator().next()).getTtl())
                .isEqualTo(Duration.ofHours(1).toMillis());
    }

    @Test
    void anInsertAndAnUpdateReachTheCacheAndARollbackDoesNot() {
        assertThat(statementsOf(
                        b,
                        session ->
                                assertThat(session.find(Book.class, id).edition).isZero()))
                .isZero();

        a.inTransaction(session -> session.find(Book.class, id).revise());
        assertThat(statementsOf(
                        b,
                        session ->
                                assertThat(session.find(Book.class, id).edition).isOne()))
                .isZero();

        a.inSession(session -> {
            session.beginTransaction();
            session.find(Book.class, id).revise();
            session.flush();
            session.clear();
            for (Reading reading : Reading.values()) {
                assertThat(reading.seesAtLeast(session, id, 2)).isTrue();
                assertThat(sees(b, reading, 2)).isFalse();
            }
            session.getTransaction().rollback();
        });
        assertThat(Reading.values()).noneMatch(reading -> sees(b, reading, 2));
        assertThat(statementsOf(b, session -> Reading.COLLECTION.seesAtLeast(session, id, 1)))
                .isZero();
    }

    @ParameterizedTest
    @EnumSource
    void aReaderWithAnOlderSnapshotCannotPutItInTheCache(Reading reading) {
        b.inTransaction(slow -> {
            slow.doWork(connection -> {
                try (var statement = connection.createStatement()) {
                    statement.execute("set transaction isolation level repeatable read; select count(*) from book");
                }
            });
            revise(a);
            // As a size limit may. It takes Hibernate's own soft locks along.
            Stream.of("books", "printings", "codes")
                    .forEach(region -> grid().getMap(region).evictAll());

            assertThat(reading.seesAtLeast(slow, id, 1)).isFalse();
        });

        assertThat(sees(a, reading, 1)).isTrue();
        assertThat(sees(b, reading, 1)).isTrue();
    }

    @Test
    void noReaderSeesLessThanWhatWasCommittedBeforeItBegan() throws Exception {
        AtomicLong committed = new AtomicLong();
        AtomicInteger writing = new AtomicInteger(2);
        AtomicLong reads = new AtomicLong();
        List<String> stale = new CopyOnWriteArrayList<>();
        b.getStatistics().clear();

        inParallel(10, thread -> {
            SessionFactory member = thread % 2 == 0 ? a : b;
            if (thread < 2) {
                try {
                    for (int i = 0; i < 40 || !everyKindWasHit(b); i++) {
                        committed.accumulateAndGet(revise(member), Math::max);
                        long enough = reads.get() + (i % 2) * 40L;
                        await().pollInterval(Duration.ofMillis(1)).until(() -> reads.get() >= enough);
                    }
                } finally {
                    writing.decrementAndGet();
                }
            }
            Reading reading = Reading.values()[thread / 2 % 4];
            while (thread >= 2 && writing.get() > 0) {
                long edition = committed.get();
                if (!sees(member, reading, edition)) {
                    stale.add(reading + " before edition " + edition);
                }
                reads.incrementAndGet();
            }
        });

        assertThat(stale).isEmpty();
        assertThat(committed).hasValueGreaterThanOrEqualTo(80);
    }

    private static boolean everyKindWasHit(SessionFactory member) {
        return member.getStatistics().getQueryCacheHitCount() > 0
                && Stream.of("books", "printings", "codes")
                        .allMatch(region -> member.getStatistics()
                                        .getDomainDataRegionStatistics(region)
                                        .getHitCount()
                                > 0);
    }

    @Test
    void theFirstOfTwoWritersToFinishDoesNotUnlockTheTableForQueries() {
        a.inTransaction(open -> {
            open.find(Book.class, id).revise();
            open.flush();
            newBook();

            assertThat(sees(b, Reading.QUERY, 1)).isFalse();
            assertThat(statementsOf(b, session -> Reading.QUERY.seesAtLeast(session, id, 1)))
                    .isOne();
        });

        assertThat(sees(b, Reading.QUERY, 1)).isTrue();
    }

    @Test
    void bulkNativeAndStatelessWritesInvalidateToo() {
        List<Consumer<SessionFactory>> writes = List.of(
                member -> member.inTransaction(session -> {
                    session.createMutationQuery("update Book set edition = edition + 1")
                            .executeUpdate();
                    sees(b, Reading.ENTITY, 0);
                }),
                member -> member.inTransaction(
                        session -> session.createNativeMutationQuery("update book set edition = edition + 1")
                                .executeUpdate()),
                member -> member.inStatelessTransaction(session -> {
                    Book book = Book.first(id);
                    book.edition = 3;
                    session.update(book);
                }));
        for (int done = 0; done < writes.size(); done++) {
            assertThat(sees(b, Reading.ENTITY, done + 1) || sees(b, Reading.QUERY, done + 1))
                    .isFalse();

            writes.get(done).accept(a);

            assertThat(sees(b, Reading.ENTITY, done + 1) && sees(b, Reading.QUERY, done + 1))
                    .isTrue();
        }
    }

    @Test
    void aStatelessSessionInvalidatesNaturalIdsAndLeavesNoLock() {
        Consumer<Session> read =
                session -> Stream.of(Reading.values()).forEach(each -> each.seesAtLeast(session, id, 1));
        b.inTransaction(read);
        Book book = Book.first(id);
        book.revise();

        a.inStatelessTransaction(session -> {
            session.update(book);
            b.inTransaction(read);
        });

        assertThat(Reading.values()).allMatch(reading -> sees(b, reading, 1));
        assertThat(statementsOf(b, session -> {
                    Reading.QUERY.seesAtLeast(session, id, 1);
                    session.find(Book.class, book.code, KeyType.NATURAL);
                }))
                .isZero();
    }

    @Test
    void aTransactionOfManyEntitiesInvalidatesThemAllAndLeavesNoLock() {
        List<Long> ids =
                Stream.generate(TwoApplicationsTests::newBook).limit(40).toList();

        a.inTransaction(session -> {
            ids.forEach(each -> session.find(Book.class, each).revise());
            session.flush();
            b.inTransaction(other -> assertThat(ids).noneMatch(each -> Reading.COLLECTION.seesAtLeast(other, each, 1)));
        });

        Consumer<Session> readAll = session -> assertThat(ids)
                .allMatch(each -> Reading.ENTITY.seesAtLeast(session, each, 1)
                        && Reading.COLLECTION.seesAtLeast(session, each, 1));
        b.inTransaction(readAll);
        assertThat(statementsOf(b, readAll)).isZero();
    }

    @Test
    void aNaturalIdFollowsTheRowThatHasItNow() {
        String code = Book.code(id, 0);
        Function<Session, Book> byCode = session -> session.find(Book.class, code, KeyType.NATURAL);
        assertThat(b.fromTransaction(byCode).id).isEqualTo(id);
        Book heir = Book.first(IDS.incrementAndGet());
        heir.code = code;

        a.inTransaction(session -> session.remove(session.find(Book.class, id)));
        assertThat(b.fromTransaction(byCode)).isNull();
        a.inTransaction(session -> session.persist(heir));

        assertThat(b.fromTransaction(byCode).id).isEqualTo(heir.id);
    }
}
