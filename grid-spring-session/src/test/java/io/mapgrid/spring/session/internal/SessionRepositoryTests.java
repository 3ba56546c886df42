package io.mapgrid.spring.session.internal;

import static io.mapgrid.spring.session.internal.Repositories.MAP;
import static io.mapgrid.spring.session.internal.Repositories.PRINCIPAL;
import static io.mapgrid.spring.session.internal.Repositories.TIMEOUT;
import static io.mapgrid.spring.session.internal.Repositories.saveNew;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridSerializationException;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.springframework.session.FindByIndexNameSessionRepository;
import org.springframework.session.FlushMode;
import org.springframework.session.MapSession;
import org.springframework.session.SaveMode;
import org.springframework.session.Session;
import org.springframework.session.events.AbstractSessionEvent;
import org.springframework.session.events.SessionCreatedEvent;
import org.springframework.session.events.SessionDeletedEvent;
import org.springframework.session.events.SessionExpiredEvent;

class SessionRepositoryTests {

    private static TestCluster cluster;
    private static List<AbstractSessionEvent> events;

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(2, Repositories.SETTINGS);
        events = Repositories.events(cluster.member(1));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static List<Class<?>> eventsOf(String id) {
        return events.stream()
                .filter(event -> event.getSessionId().equals(id))
                .<Class<?>>map(Object::getClass)
                .toList();
    }

    /** What holds for both repositories. */
    abstract static class Contract {

        final FindByIndexNameSessionRepository<Session> one = repository(cluster.member(0));
        final FindByIndexNameSessionRepository<Session> other = repository(cluster.member(1));
        final String user = UUID.randomUUID().toString();

        abstract FindByIndexNameSessionRepository<Session> repository(Grid grid);

        @Test
        void sessionAppearsOnOtherMembersWhenItIsSaved() {
            Session session = one.createSession();
            session.setAttribute("basket", List.of("mug"));
            assertThat(other.findById(session.getId())).isNull();

            one.save(session);

            Session found = other.findById(session.getId());
            assertThat(found.getAttributeNames()).containsExactly("basket");
            assertThat(found.<List<String>>getAttribute("basket")).containsExactly("mug");
            assertThat(found.getCreationTime()).isEqualTo(session.getCreationTime());
            assertThat(found.getMaxInactiveInterval()).isEqualTo(TIMEOUT);
        }

        @Test
        void parallelRequestsKeepEachOthersChanges() {
            String id = saveNew(one, Map.of("a", 1, "b", 1, "c", new ArrayList<>(List.of(1))));
            Session fast = one.findById(id);
            Session slow = other.findById(id);
            Instant later = fast.getLastAccessedTime().plusSeconds(2);
            fast.setLastAccessedTime(later);
            fast.setMaxInactiveInterval(Duration.ofHours(2));
            fast.removeAttribute("a");
            fast.setAttribute("c", List.of(2));
            fast.setAttribute("new", 2);
            slow.setLastAccessedTime(later.minusSeconds(1));
            slow.setAttribute("b", 3);
            slow.setAttribute("c", slow.getAttribute("c"));
            slow.removeAttribute("new");

            one.save(fast);
            other.save(slow);

            Session found = one.findById(id);
            assertThat(found.getAttributeNames()).containsOnly("b", "c", "new");
            assertThat(found.<Integer>getAttribute("b")).isEqualTo(3);
            assertThat(found.<List<Integer>>getAttribute("c")).containsExactly(2);
            assertThat(found.getLastAccessedTime()).isEqualTo(later);
            assertThat(found.getMaxInactiveInterval()).isEqualTo(Duration.ofHours(2));
        }

        @Test
        void racingSavesLoseNothing() {
            String id = saveNew(one, Map.of());

            IntStream.range(0, 8)
                    .mapToObj(thread -> CompletableFuture.runAsync(
                            () -> {
                                var repository = thread % 2 == 0 ? one : other;
                                for (int i = 0; i < 20; i++) {
                                    Session session = repository.findById(id);
                                    session.setAttribute(thread + "-" + i, i);
                                    repository.save(session);
                                }
                            },
                            task -> new Thread(task).start()))
                    .toList()
                    .forEach(CompletableFuture::join);

            assertThat(one.findById(id).getAttributeNames()).hasSize(160);
        }

        @Test
        void secondSaveWritesOnlyWhatChangedSinceTheFirst() {
            Session session = one.createSession();
            List<String> basket = new ArrayList<>();
            session.setAttribute("basket", basket);
            session.setAttribute("step", 1);
            one.save(session);
            Session parallel = other.findById(session.getId());
            parallel.setAttribute("step", 2);
            other.save(parallel);

            basket.add("mug");
            one.save(session);

            Session found = other.findById(session.getId());
            assertThat(found.<List<String>>getAttribute("basket")).containsExactly("mug");
            assertThat(found.<Integer>getAttribute("step")).isEqualTo(2);
        }

        @Test
        void lateSaveDoesNotBringBackAnInvalidatedSession() {
            String id = saveNew(one, Map.of(PRINCIPAL, user));
            Session late = other.findById(id);
            one.deleteById(id);

            late.setAttribute("a", 1);
            other.save(late);
            String changed = late.changeSessionId();
            other.save(late);

            assertThat(one.findById(id)).isNull();
            assertThat(one.findById(changed)).isNull();
            assertThat(one.findByPrincipalName(user)).isEmpty();
        }

        @Test
        void changeOfIdTakesParallelChangesAlongAndEndsTheOldId() {
            String id = saveNew(one, Map.of(PRINCIPAL, user));
            Session login = one.findById(id);
            Session early = other.findById(id);
            Session late = other.findById(id);
            early.setAttribute("early", 1);
            other.save(early);

            login.changeSessionId();
            String changed = login.changeSessionId();
            login.setAttribute("login", 1);
            one.save(login);
            late.setAttribute("late", 1);
            other.save(late);

            assertThat(other.findById(id)).isNull();
            assertThat(other.findById(changed).getAttributeNames()).containsOnly(PRINCIPAL, "early", "login");
            assertThat(other.findById(changed).getCreationTime()).isEqualTo(login.getCreationTime());
            assertThat(other.findByPrincipalName(user)).containsOnlyKeys(changed);
        }

        @Test
        void logoutThatRacesAChangeOfIdEitherEndsTheSessionOrMissesIt() {
            for (int round = 0; round < 40; round++) {
                String id = saveNew(one, Map.of(PRINCIPAL, user));
                Session login = one.findById(id);
                CompletableFuture<Void> logout = CompletableFuture.runAsync(() -> other.deleteById(id));
                String changed = login.changeSessionId();
                one.save(login);
                logout.join();

                assertThat(one.findById(id)).isNull();
                one.deleteById(changed);
                await().pollInterval(Duration.ofMillis(2))
                        .until(() -> eventsOf(id).contains(SessionDeletedEvent.class)
                                != eventsOf(changed).contains(SessionDeletedEvent.class));
            }
            // A session that was deleted and yet moved would have been deleted twice.
            String last = saveNew(one, Map.of());
            await().until(() -> !eventsOf(last).isEmpty());
            assertThat(events)
                    .filteredOn(event -> event instanceof SessionDeletedEvent
                            && user.equals(event.getSession().getAttribute(PRINCIPAL)))
                    .hasSize(40);
        }

        @Test
        void lookUpFollowsThePrincipalAndUsesTheIndex() {
            String first = saveNew(one, Map.of(PRINCIPAL, user));
            String second = saveNew(one, Map.of("PRINCIPAL_NAME_INDEX_NAME", user));
            saveNew(one, Map.of(PRINCIPAL, user + "' OR 'a' = 'a"));
            saveNew(one, Map.of());
            long indexed = indexedQueries();

            assertThat(other.findByPrincipalName(user)).containsOnlyKeys(first, second);
            assertThat(indexedQueries()).isGreaterThan(indexed);
            assertThat(other.findByPrincipalName(null)).isEmpty();
            assertThat(other.findByIndexNameAndIndexValue("other", user)).isEmpty();

            Session session = other.findByPrincipalName(user).get(first);
            session.removeAttribute(PRINCIPAL);
            other.save(session);
            assertThat(one.findByPrincipalName(user)).containsOnlyKeys(second);
        }

        private static long indexedQueries() {
            return cluster.members().stream()
                    .mapToLong(member -> member.getMap(MAP).getLocalMapStats().getIndexedQueryCount())
                    .sum();
        }

        @Test
        void changeOfIdIsNeitherACreationNorADeletion() {
            String id = saveNew(one, Map.of("a", 1));
            Session session = one.findById(id);
            String changed = session.changeSessionId();
            one.save(session);
            one.deleteById(changed);
            one.deleteById(changed);
            one.deleteById(id);

            await().untilAsserted(() -> assertThat(eventsOf(changed)).containsExactly(SessionDeletedEvent.class));
            cluster.advance(TIMEOUT.plusSeconds(1));
            await().until(() -> cluster.member(0).getMap(MAP).getEntryView(id) == null);

            assertThat(eventsOf(id)).containsExactly(SessionCreatedEvent.class);
            assertThat(eventsOf(changed)).containsExactly(SessionDeletedEvent.class);
        }

        @Test
        void eachSessionExpiresAfterItsOwnTimeout() {
            String usual = saveNew(one, Map.of("a", 1));
            String longer = withTimeout(Duration.ofHours(1));
            String endless = withTimeout(Duration.ofSeconds(-1));

            cluster.advance(TIMEOUT.minusMinutes(1));
            assertThat(other.findById(usual)).isNotNull();
            cluster.advance(Duration.ofMinutes(2));

            await().untilAsserted(() ->
                    assertThat(eventsOf(usual)).containsExactly(SessionCreatedEvent.class, SessionExpiredEvent.class));
            assertThat(events)
                    .filteredOn(event -> event.getSessionId().equals(usual))
                    .allMatch(event ->
                            Integer.valueOf(1).equals(event.getSession().getAttribute("a")));
            assertThat(other.findById(usual)).isNull();
            assertThat(other.findById(longer)).isNotNull();
            cluster.advance(Duration.ofDays(2));
            assertThat(other.findById(longer)).isNull();
            assertThat(other.findById(endless)).isNotNull();
        }

        @Test
        void timeoutOfZeroOrAnOldAccessTimeEndsTheSession() {
            Session backdated = one.findById(saveNew(one, Map.of()));
            backdated.setLastAccessedTime(Instant.now().minus(TIMEOUT));
            one.save(backdated);

            assertThat(other.findById(backdated.getId())).isNull();
            assertThat(other.findById(withTimeout(Duration.ZERO))).isNull();
            assertThat(other.findById(withTimeout(Duration.ofSeconds(Long.MAX_VALUE))))
                    .isNotNull();
        }

        private String withTimeout(Duration timeout) {
            Session session = one.findById(saveNew(one, Map.of()));
            session.setMaxInactiveInterval(timeout);
            one.save(session);
            return session.getId();
        }

        @Test
        void sessionDoesNotExpireDuringARequestThatCameJustInTime() {
            Session old = one.createSession();
            old.setLastAccessedTime(Instant.now().minus(TIMEOUT).plusSeconds(60));
            one.save(old);

            Session request = other.findById(old.getId());
            request.setLastAccessedTime(Instant.now());
            await().until(() -> one.findById(old.getId()).getLastAccessedTime().equals(request.getLastAccessedTime()));
            cluster.advance(Duration.ofMinutes(2));
            request.setAttribute("a", 1);
            other.save(request);

            assertThat(one.findById(old.getId()).getAttributeNames()).containsExactly("a");
        }

        @Test
        void attributeThatCannotBeWrittenIsNamedAndTheOtherChangesWait() {
            Session session = one.findById(saveNew(one, Map.of()));
            session.setAttribute("good", 1);
            session.setAttribute("bad", Thread.currentThread());

            assertThatThrownBy(() -> one.save(session))
                    .isInstanceOf(GridSerializationException.class)
                    .hasMessageContainingAll("'bad'", "java.lang.Thread");
            assertThat(other.findById(session.getId()).getAttributeNames()).isEmpty();

            session.removeAttribute("bad");
            one.save(session);
            assertThat(other.findById(session.getId()).getAttributeNames()).containsExactly("good");
            assertThatIllegalArgumentException().isThrownBy(() -> one.save(new MapSession()));
        }
    }

    @Nested
    class Reactive extends Contract {

        @Override
        FindByIndexNameSessionRepository<Session> repository(Grid grid) {
            return Repositories.reactive(grid);
        }
    }

    @Nested
    class Servlet extends Contract {

        @Override
        FindByIndexNameSessionRepository<Session> repository(Grid grid) {
            return Repositories.servlet(grid);
        }

        @Test
        void invalidatingAfterAChangeOfIdEndsTheOldIdToo() {
            String id = saveNew(one, Map.of());

            one.deleteById(one.findById(id).changeSessionId());

            assertThat(other.findById(id)).isNull();
        }

        @Test
        void sessionScopedBeanIsSavedBeforeItIsSetBack() {
            Session session = one.findById(saveNew(one, Map.of("scopedTarget.basket", new ArrayList<>())));

            session.<List<String>>getAttribute("scopedTarget.basket").add("mug");
            one.save(session);

            assertThat(other.findById(session.getId()).<List<String>>getAttribute("scopedTarget.basket"))
                    .containsExactly("mug");
        }

        @Test
        void immediateFlushNeedsNoSave() {
            Session session = Repositories.servlet(cluster.member(0), FlushMode.IMMEDIATE, SaveMode.ON_SET_ATTRIBUTE)
                    .createSession();
            assertThat(other.findById(session.getId())).isNotNull();

            session.setAttribute("a", 1);
            assertThat(other.findById(session.getId()).getAttributeNames()).containsExactly("a");
            session.removeAttribute("a");
            assertThat(other.findById(session.getId()).getAttributeNames()).isEmpty();
        }

        @Test
        void saveModeDecidesWhatIsWritten() {
            assertThat(afterParallelRequests(SaveMode.ON_SET_ATTRIBUTE)).containsExactly(List.of(), "parallel");
            assertThat(afterParallelRequests(SaveMode.ON_GET_ATTRIBUTE)).containsExactly(List.of("mug"), "parallel");
            assertThat(afterParallelRequests(SaveMode.ALWAYS)).containsExactly(List.of("mug"), "first");
        }

        /** One request changes an attribute in place, while another sets one that the first never reads. */
        private List<Object> afterParallelRequests(SaveMode mode) {
            var repository = Repositories.servlet(cluster.member(0), FlushMode.ON_SAVE, mode);
            String id = saveNew(one, Map.of("basket", new ArrayList<>(), "unread", "first"));
            Session session = repository.findById(id);
            Session parallel = other.findById(id);
            parallel.setAttribute("unread", "parallel");
            other.save(parallel);

            session.<List<String>>getAttribute("basket").add("mug");
            repository.save(session);

            Session found = other.findById(id);
            return List.of(found.<Object>getAttribute("basket"), found.<Object>getAttribute("unread"));
        }
    }
}
