package io.mapgrid.spring.internal.transaction;

import static io.mapgrid.spring.internal.transaction.Bank.book;
import static io.mapgrid.spring.internal.transaction.Bank.elsewhere;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_NESTED;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_NOT_SUPPORTED;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_REQUIRED;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_REQUIRES_NEW;
import static org.springframework.transaction.TransactionDefinition.PROPAGATION_SUPPORTS;
import static org.springframework.transaction.support.TransactionSynchronizationManager.registerSynchronization;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.data.shop.Account;
import io.mapgrid.spring.data.shop.Accounts;
import io.mapgrid.spring.data.shop.Book;
import io.mapgrid.spring.data.shop.Books;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.store.ValidatingStore;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.HeuristicCompletionException;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** How deferred writes follow each way in which a transaction begins and ends. */
@ExtendWith(OutputCaptureExtension.class)
class TransactionBoundaryTests {

    private static Bank bank;
    private static GridMap<String, Integer> map;

    @BeforeAll
    static void start() {
        bank = new Bank(
                "grid.maps.unsigned.map-store.class-name=" + UnsignedStore.class.getName(),
                "grid.maps.parents.map-store.jdbc.table=parents",
                "grid.maps.parents.map-store.jdbc.type=java.lang.String",
                "grid.maps.children.map-store.jdbc.table=children",
                "grid.maps.children.map-store.jdbc.type=java.lang.String");
        map = bank.grid.getMap("things");
    }

    @AfterAll
    static void stop() {
        bank.close();
    }

    @BeforeEach
    void empty() {
        map.clear();
        bank.jdbc.update("delete from ledger");
    }

    @AfterEach
    void nothingStaysOnTheThread() {
        assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
    }

    @Test
    void anInnerTransactionOfItsOwnCommitsAlone() {
        bank.rollBack(() -> {
            map.set("outer", 1);
            bank.template(PROPAGATION_REQUIRES_NEW).executeWithoutResult(status -> {
                assertThat(map.get("outer")).isNull();
                map.set("inner", 1);
            });
            bank.template(PROPAGATION_NOT_SUPPORTED).executeWithoutResult(status -> map.set("outside", 1));
            assertThat(map.get("outer")).isEqualTo(1);
            map.set("resumed", 1);
        });

        assertThat(map.keySet()).containsExactlyInAnyOrder("inner", "outside");
    }

    @Test
    void aScopeWithNoTransactionWritesAtOnce() {
        bank.template(PROPAGATION_SUPPORTS).executeWithoutResult(status -> {
            map.set("k", 1);
            assertThat(elsewhere(() -> map.get("k"))).isEqualTo(1);
        });
    }

    @Test
    void aSavepointUndoesOnlyWhatFollowedIt() {
        bank.commit(() -> {
            nested(false, () -> map.set("first", 1));
            map.set("k", 1);
            nested(true, () -> {
                map.set("kept", 1);
                nested(false, () -> {
                    map.delete("k");
                    map.putIfAbsent("undone", 1);
                });
            });
            assertThat(map.get("k")).isEqualTo(1);
            // The condition went with its write.
            elsewhere(() -> map.put("undone", 2));
            assertThat(elsewhere(() -> map.get("kept"))).isNull();
        });

        assertThat(new HashMap<>(map)).isEqualTo(Map.of("k", 1, "kept", 1, "undone", 2));
    }

    private static void nested(boolean succeeds, Runnable work) {
        bank.template(PROPAGATION_NESTED).executeWithoutResult(status -> {
            work.run();
            if (!succeeds) {
                status.setRollbackOnly();
            }
        });
    }

    @Test
    void aReadOnlyTransactionDefersLikeAnyOther() {
        TransactionTemplate readOnly = bank.template(PROPAGATION_REQUIRED);
        readOnly.setReadOnly(true);
        readOnly.executeWithoutResult(status -> {
            map.set("k", 1);
            assertThat(elsewhere(() -> map.get("k"))).isNull();
        });

        assertThat(map.get("k")).isEqualTo(1);
    }

    @Test
    void anInnerScopeThatMarksRollbackOnlyDiscardsAll() {
        assertThatThrownBy(() -> bank.commit(() -> {
                    map.set("k", 1);
                    bank.rollBack(() -> {});
                }))
                .isInstanceOf(UnexpectedRollbackException.class);

        assertThat(map.keySet()).isEmpty();
    }

    @Test
    void aCommitThatFailsDiscardsTheWritesAndNamesThem(CapturedOutput output) {
        DataSource pool = bank.context.getBean(DataSource.class);
        @SuppressWarnings("serial")
        var manager = new DataSourceTransactionManager(pool) {
            @Override
            protected void doCommit(DefaultTransactionStatus status) {
                assertThat(map.isLocked("k")).isTrue();
                throw new TransactionSystemException("The connection broke");
            }
        };

        assertThatThrownBy(() -> new TransactionTemplate(manager).executeWithoutResult(status -> map.set("k", 1)))
                .hasMessage("The connection broke");

        assertThat(map.keySet()).isEmpty();
        assertThat(map.isLocked("k")).isFalse();
        assertThat(output).contains("discarded: key k in map 'things'");
    }

    @Test
    void aFirstWriteInBeforeCommitIsCheckedBeforeTheDatabaseCommits() {
        assertThatThrownBy(() -> bank.commit(() -> registerSynchronization(new TransactionSynchronization() {
                    @Override
                    public void beforeCommit(boolean readOnly) {
                        map.putIfAbsent("k", 1);
                        elsewhere(() -> map.put("k", 2));
                    }
                })))
                .isInstanceOf(OptimisticLockingFailureException.class);

        assertThat(bank.commits()).isZero();
        assertThat(map.get("k")).isEqualTo(2);
    }

    @Test
    void noWriteFromAnotherSynchronizationIsLostWhicheverIsTheFirst() {
        TransactionTemplate notABean =
                new TransactionTemplate(new DataSourceTransactionManager(bank.context.getBean(DataSource.class)));
        List<String> phases = List.of("body", "beforeCommit", "beforeCompletion", "afterCommit", "afterCompletion");
        for (TransactionTemplate template : List.of(bank.template(PROPAGATION_REQUIRED), notABean)) {
            for (int first = 0; first < phases.size(); first++) {
                map.clear();
                List<String> writing = phases.subList(first, phases.size());
                template.executeWithoutResult(status -> inEachPhase(phase -> {
                    if (writing.contains(phase)) {
                        map.putIfAbsent(phase, 1);
                    }
                }));

                assertThat(map.keySet()).containsExactlyInAnyOrderElementsOf(writing);
                assertThat(phases).noneMatch(map::isLocked);
            }
        }
    }

    @Test
    void othersFindTheWritesMadeAfterTheCommitAndWriteAtOnceAfterARollback() {
        List<String> visible = new ArrayList<>();
        bank.commit(() -> {
            inEachPhase(phase -> visible.add(phase + "=" + elsewhere(() -> map.get("k"))));
            map.set("k", 1);
        });
        assertThat(visible).endsWith("beforeCompletion=null", "afterCommit=1", "afterCompletion=1");

        bank.rollBack(() -> inEachPhase(phase -> map.set(phase, 1)));
        assertThat(map.keySet()).containsExactlyInAnyOrder("k", "afterCompletion");
    }

    private static void inEachPhase(Consumer<String> work) {
        registerSynchronization(new TransactionSynchronization() {
            @Override
            public void beforeCommit(boolean readOnly) {
                work.accept("beforeCommit");
            }

            @Override
            public void beforeCompletion() {
                work.accept("beforeCompletion");
            }

            @Override
            public void afterCommit() {
                work.accept("afterCommit");
            }

            @Override
            public void afterCompletion(int status) {
                work.accept("afterCompletion");
            }
        });
        work.accept("body");
    }

    @Test
    void aWriteThatFailsAfterTheCommitIsThrownAndLoggedAndStopsNothingElse(CapturedOutput output) {
        GridMap<String, String> parents = bank.grid.getMap("parents");
        List<String> phases = new ArrayList<>();

        assertThatThrownBy(() -> bank.commit(() -> {
                    inEachPhase(phases::add);
                    parents.set("bad", "refused");
                    parents.set("good", "taken");
                }))
                .isInstanceOf(HeuristicCompletionException.class)
                .cause()
                .hasMessageContaining("has committed, but 1 of its 2 writes")
                .hasMessageContaining("key bad in map 'parents'");

        assertThat(bank.commits()).isEqualTo(1);
        assertThat(parents.getAll(Set.of("good", "bad"))).containsOnlyKeys("good");
        assertThat(parents.isLocked("bad")).isFalse();
        assertThat(phases).contains("afterCommit");
        assertThat(output).contains("ERROR").contains("key bad in map 'parents'");
    }

    @Test
    void aStoreOnTheSameDatabaseIsWrittenAfterTheCommitAndFindsTheRowsThatItRefersTo() {
        GridMap<String, String> parents = bank.grid.getMap("parents");
        GridMap<String, String> children = bank.grid.getMap("children");

        bank.rollBack(() -> parents.set("never", "x"));
        bank.commit(() -> {
            bank.jdbc.update("insert into parents values ('by-sql', 'x')");
            children.set("c1", "by-sql");
            children.set("c2", "by-sql");
            parents.set("by-map", "x");
            children.set("c2", "by-map");
        });

        assertThat(bank.jdbc.queryForList("select parent from children order by id", String.class))
                .containsExactly("by-sql", "by-map");
        assertThat(bank.jdbc.queryForList("select id from parents", String.class))
                .doesNotContain("never");
    }

    /** Holds nothing, and could never hold a negative number. */
    public static final class UnsignedStore extends MapStoreAdapter<String, Integer>
            implements ValidatingStore<String, Integer> {
        @Override
        public void validate(String key, Integer value) {
            if (value < 0) {
                throw new IllegalArgumentException("it is negative");
            }
        }
    }

    @Test
    void whatTheStoreCanNeverHoldIsRefusedAtTheCall() {
        GridMap<String, Integer> unsigned = bank.grid.getMap("unsigned");

        bank.commit(() -> {
            assertThatThrownBy(() -> unsigned.set("k", -1)).hasMessageContaining("it is negative");
            assertThatThrownBy(() -> unsigned.putIfAbsent("k", -1)).hasMessageContaining("it is negative");
        });

        assertThat(unsigned.keySet()).isEmpty();
    }

    @Test
    @SuppressWarnings("try") // The connections are only held.
    void aStoreThatFindsThePoolEmptyAfterTheCommitIsReported() throws Exception {
        GridMap<String, String> parents = bank.grid.getMap("parents");
        assertThat(parents.keySet()).doesNotContain("starved");
        DataSource pool = bank.context.getBean(DataSource.class);
        try (var first = pool.getConnection();
                var second = pool.getConnection();
                var third = pool.getConnection()) {
            assertThatThrownBy(() -> bank.commit(() -> parents.set("starved", "x")))
                    .isInstanceOf(HeuristicCompletionException.class)
                    .hasStackTraceContaining("key starved in map 'parents'");
        }
    }

    @Test
    void startUpWarnsOfAStoreThatSharesThePool(CapturedOutput output) {
        assertThat(output).contains("grid.maps.parents is transaction-aware and writes through");
    }

    @Test
    void aRepositorysQueriesAndDeletesSeeItsOwnWrites() {
        Books books = bank.books;
        books.saveAll(List.of(book(1, "a", 10), book(2, "b", 20), book(3, "c", 30), book(4, "d", 40)));

        bank.rollBack(() -> {
            books.deleteById(1L);
            books.save(book(2, "b", 50));
            Book added = books.save(new Book(null, "e", 35, null, true, List.of(), null));

            assertThat(books.findById(1L)).isEmpty();
            assertThat(books.existsById(added.id())).isTrue();
            assertThat(books.findAllById(List.of(1L, 2L))).containsExactly(book(2, "b", 50));
            assertThat(books.findByTitle("e")).contains(added);
            assertThat(books.longerThan(30)).isEqualTo(3);
            assertThat(books.findAll(PageRequest.of(0, 2, Sort.by("pages"))))
                    .extracting(Book::title)
                    .containsExactly("c", "e");
            assertThat(books.findAll(PageRequest.of(1, 2, Sort.by("pages"))))
                    .extracting(Book::title)
                    .containsExactly("d", "b");
            assertThat(books.deleteByLentTrue()).isEqualTo(1);
            books.save(book(5, "f", 1));
            books.deleteAll();
            assertThat(books.count()).isZero();
        });

        assertThat(books.findAll(Sort.by("id"))).extracting(Book::pages).containsExactly(10, 20, 30, 40);
    }

    @Test
    void aVersionIsCheckedAtTheSaveAndAgainAtTheCommit() {
        Accounts accounts = bank.accounts;
        UUID id = accounts.save(new Account()).id;
        Account stale = accounts.findById(id).orElseThrow();

        bank.commit(() -> {
            accounts.save(accounts.save(accounts.findById(id).orElseThrow()));
            assertThatThrownBy(() -> accounts.save(stale)).isInstanceOf(OptimisticLockingFailureException.class);
        });
        assertThatThrownBy(() -> bank.commit(() -> {
                    accounts.delete(accounts.findById(id).orElseThrow());
                    bank.template(PROPAGATION_REQUIRES_NEW)
                            .executeWithoutResult(status ->
                                    accounts.save(accounts.findById(id).orElseThrow()));
                }))
                .isInstanceOf(OptimisticLockingFailureException.class);

        assertThat(accounts.findById(id).orElseThrow().version).isEqualTo(3);
        assertThat(bank.commits()).isEqualTo(1);
    }

    @Test
    void withoutTheSettingARepositoryWritesAtOnceAndWarnsOnce(CapturedOutput output) {
        try (Bank mixed = new Bank("grid.maps.books.transaction-aware=false")) {
            mixed.books.save(book(1, "a", 1));
            mixed.commit(() -> mixed.accounts.save(new Account()));
            mixed.commit(mixed.books::count);
            assertThat(output).doesNotContain("inside a transaction");

            mixed.rollBack(() -> mixed.books.save(book(2, "b", 1)));
            mixed.rollBack(() -> mixed.books.deleteById(1L));

            assertThat(mixed.books.findAll()).extracting(Book::id).containsExactly(2L);
            assertThat(output.getAll()).containsOnlyOnce("set grid.maps.books.transaction-aware");
        }
    }

    @Test
    void aMemberOfTheApplicationsOwnIsBoundToo() {
        new ApplicationContextRunner()
                .withConfiguration(
                        AutoConfigurations.of(GridAutoConfiguration.class, GridTransactionAutoConfiguration.class))
                .withBean(
                        Grid.class,
                        () -> Grid.start(GridConfig.builder()
                                .map("own-*", m -> m.transactionAware(true))
                                .build()))
                .run(context -> {
                    GridMap<String, Integer> own =
                            GridSpi.of(context.getBean(Grid.class)).grid().getMap("own-1");
                    bank.rollBack(() -> own.set("never", 1));
                    bank.commit(() -> own.set("k", 1));
                    assertThat(own.keySet()).containsExactly("k");
                });
    }
}
