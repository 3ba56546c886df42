package io.mapgrid.spring.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.GridConfigCustomizer;
import io.mapgrid.spring.data.mixed.Part;
import io.mapgrid.spring.data.mixed.Parts;
import io.mapgrid.spring.data.mixed.Visit;
import io.mapgrid.spring.data.mixed.Visits;
import io.mapgrid.spring.data.shop.Book;
import io.mapgrid.spring.data.shop.Books;
import io.mapgrid.spring.internal.data.GridRepositoryFactoryBean;
import io.mapgrid.store.MapStoreAdapter;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.data.jpa.autoconfigure.DataJpaRepositoriesAutoConfiguration;
import org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;

class GridRepositoriesAutoConfigurationTests {

    @AutoConfigurationPackage(basePackageClasses = Part.class)
    static class Mixed {}

    @EnableGridRepositories(basePackageClasses = {Part.class, Book.class})
    static class Explicit {}

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withUserConfiguration(Mixed.class)
            .withConfiguration(
                    AutoConfigurations.of(GridAutoConfiguration.class, GridRepositoriesAutoConfiguration.class));

    @Test
    void claimsOnlyWhatIsMarkedAsTheGrids() {
        runner.run(context -> assertThat(context)
                .hasSingleBean(Parts.class)
                .doesNotHaveBean(Visits.class)
                .doesNotHaveBean(Books.class));
    }

    @Test
    void backsOffWithoutAGridOrWithoutSpringData() {
        runner.withPropertyValues("grid.enabled=false")
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(Parts.class));
        runner.withClassLoader(new FilteredClassLoader("org.springframework.data"))
                .run(context -> assertThat(context).hasSingleBean(Grid.class).doesNotHaveBean("parts"));
    }

    @ParameterizedTest
    @ValueSource(classes = {Mixed.class, Explicit.class})
    void livesBesideJpaRepositories(Class<?> configuration) {
        runner.withUserConfiguration(configuration)
                .withConfiguration(AutoConfigurations.of(
                        DataSourceAutoConfiguration.class,
                        HibernateJpaAutoConfiguration.class,
                        DataJpaRepositoriesAutoConfiguration.class))
                .withPropertyValues("spring.jpa.hibernate.ddl-auto=create")
                .run(context -> {
                    context.getBean(Visits.class).save(new Visit());
                    context.getBean(Parts.class).save(new Part(1, "bolt"));

                    assertThat(new JdbcTemplate(context.getBean(DataSource.class))
                                    .queryForObject("select count(*) from visit", Long.class))
                            .isEqualTo(1);
                    assertThat(context.getBean(Grid.class).getMap("parts").keySet())
                            .containsOnly(1L);
                    assertThat(context.containsBean("books")).isEqualTo(configuration == Explicit.class);
                });
    }

    @Test
    void queriesCoverEveryRowWhenTheMapHasRoomForFew() {
        EmbeddedDatabase database = new EmbeddedDatabaseBuilder()
                .setType(EmbeddedDatabaseType.H2)
                .generateUniqueName(true)
                .build();
        JdbcTemplate table = new JdbcTemplate(database);
        table.execute("create table parts (id bigint primary key, name varchar(20))");
        table.execute("insert into parts select x, 'part ' || x from system_range(1, 100)");

        runner.withBean(DataSource.class, () -> database)
                .withPropertyValues(
                        "grid.maps.parts.map-store.jdbc.table=parts",
                        "grid.maps.parts.map-store.jdbc.type=" + Part.class.getName(),
                        "grid.maps.parts.map-store.write-delay=1h",
                        "grid.maps.parts.eviction.policy=lru",
                        "grid.maps.parts.eviction.size=10")
                .run(context -> {
                    Parts parts = context.getBean(Parts.class);
                    assertThat(parts.count()).isEqualTo(100);
                    assertThat(parts.findAll()).hasSize(100);

                    parts.save(new Part(101, "part 9 again"));

                    assertThat(parts.findByNameStartingWithOrderByIdDesc("part 9", Limit.of(3)))
                            .extracting(Part::id)
                            .containsExactly(101L, 99L, 98L);
                    assertThat(parts.deleteByIdGreaterThan(50)).isEqualTo(51);
                    assertThat(parts.count()).isEqualTo(50);
                    parts.deleteAll();
                });

        assertThat(table.queryForObject("select count(*) from parts", Long.class))
                .isZero();
        database.shutdown();
    }

    @Test
    void refusesAQueryThatAStoreOfTheUsersCouldOnlyAnswerInPart() {
        runner.withBean(
                        GridConfigCustomizer.class,
                        () -> config -> config.map(
                                "parts", map -> map.mapStore(store -> store.implementation(new MapStoreAdapter<>()))))
                .withPropertyValues("grid.maps.parts.time-to-live=1h")
                .run(context -> assertThatThrownBy(context.getBean(Parts.class)::count)
                        .isInstanceOf(InvalidDataAccessApiUsageException.class)
                        .hasMessageContaining("parts"));
    }

    interface UnknownProperty extends GridRepository<Part, Long> {
        List<Part> findByWeight(int weight);
    }

    interface MissingArgument extends GridRepository<Part, Long> {
        List<Part> findByIdBetween(long from);
    }

    interface Geospatial extends GridRepository<Part, Long> {
        List<Part> findByNameNear(String name);
    }

    interface CaseOfANumber extends GridRepository<Book, Long> {
        List<Book> findByPagesIgnoreCase(int pages);
    }

    interface Scrolling extends GridRepository<Part, Long> {
        List<Part> findByName(String name, ScrollPosition position);
    }

    interface WrongResult extends GridRepository<Part, Long> {
        String countByName(String name);
    }

    interface BadSyntax extends GridRepository<Part, Long> {
        @Query("name = = ?1")
        List<Part> broken(String name);
    }

    interface UnknownAttribute extends GridRepository<Part, Long> {
        @Query("name = 'a' AND weight > ?1")
        List<Part> heavy(int weight);
    }

    static Stream<Arguments> unservable() {
        return Stream.of(
                Arguments.of(UnknownProperty.class, "weight"),
                Arguments.of(MissingArgument.class, "needs 2 argument(s)"),
                Arguments.of(Geospatial.class, "geospatial"),
                Arguments.of(CaseOfANumber.class, "not a String"),
                Arguments.of(Scrolling.class, "Scrolling"),
                Arguments.of(WrongResult.class, "cannot return java.lang.String"),
                Arguments.of(BadSyntax.class, "position"),
                Arguments.of(UnknownAttribute.class, "no attribute 'weight'"));
    }

    @ParameterizedTest
    @MethodSource("unservable")
    void methodThatCannotBeServedStopsStartUp(Class<?> repository, String reason) {
        runner.withBean("broken", GridRepositoryFactoryBean.class, repository)
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasStackTraceContaining(repository.getDeclaredMethods()[0].getName())
                        .rootCause()
                        .hasMessageContaining(reason));
    }
}
