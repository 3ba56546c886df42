package io.mapgrid.compatibility.documents;

import static io.mapgrid.compatibility.documents.DocumentsMember.bookings;
import static io.mapgrid.compatibility.documents.DocumentsMember.text;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.compatibility.Build;
import io.mapgrid.compatibility.documents.DocumentsMember.Booking;
import io.mapgrid.compatibility.documents.DocumentsMember.Room;
import io.mapgrid.mongo.MongoMapStore;
import io.mapgrid.testing.Ports;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.TimeZone;
import java.util.UUID;
import org.bson.Document;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.springframework.data.mapping.model.SnakeCaseFieldNamingStrategy;
import org.springframework.data.mongodb.core.convert.MappingMongoConverter;
import org.springframework.data.mongodb.core.convert.MongoCustomConversions;
import org.springframework.data.mongodb.core.convert.MongoCustomConversions.BigDecimalRepresentation;
import org.springframework.data.mongodb.core.convert.NoOpDbRefResolver;
import org.springframework.data.mongodb.core.mapping.MongoMappingContext;

/** A member of the release, which ignores the application's converter, beside one of this build, which uses it. */
@EnabledIfEnvironmentVariable(named = "MAPGRID_TEST_MONGODB_URI", matches = ".+")
class MongoDocumentsTests {

    private final String uri = System.getenv("MAPGRID_TEST_MONGODB_URI");
    private final String collection = "c_" + UUID.randomUUID();
    private final TimeZone zoneBefore = TimeZone.getDefault();

    @AfterEach
    void cleanUp() {
        TimeZone.setDefault(zoneBefore);
        try (MongoClient client = MongoClients.create(uri)) {
            client.getDatabase(DocumentsMember.DATABASE)
                    .getCollection(collection)
                    .drop();
        }
    }

    @Test
    void eachBuildReadsWhatTheOtherWroteAndTheConverterTakesOverOnceTheReleaseHasLeft() throws Exception {
        TimeZone.setDefault(TimeZone.getTimeZone(DocumentsMember.ZONE));
        int seed = Ports.free();
        Process release = Build.RELEASE
                .java(
                        DocumentsMember.class,
                        Path.of("target/documents/release.log"),
                        uri,
                        collection,
                        String.valueOf(seed))
                .start();
        try (BufferedReader answers = release.inputReader(UTF_8);
                MongoClient client = MongoClients.create(uri)) {
            assertThat(contentsOn(release, answers)).isEqualTo(text(bookings(0, 20, 1)));
            MongoMapStore<Room, Booking> store = DocumentsMember.store(uri, collection)
                    .converter(converter())
                    .build();
            assertThat(DocumentsMember.contents(store)).isEqualTo(text(bookings(0, 20, 1)));

            try (Grid grid = DocumentsMember.start(store, Ports.free(), seed)) {
                await().atMost(Duration.ofMinutes(2))
                        .until(() -> grid.members().size() == 2 && grid.awaitSafe(Duration.ofSeconds(1)));
                GridMap<Room, Booking> map = grid.getMap("bookings");
                map.setAll(bookings(0, 40, 2));
                assertThat(contentsOn(release, answers)).isEqualTo(text(bookings(0, 40, 2)));
                assertThat(DocumentsMember.contents(store)).isEqualTo(text(bookings(0, 40, 2)));

                release.getOutputStream().close();
                await().atMost(Duration.ofMinutes(2)).until(() -> grid.members().size() == 1);
                map.setAll(bookings(0, 60, 3));

                assertThat(DocumentsMember.contents(store)).isEqualTo(text(bookings(0, 60, 3)));
                var documents = client.getDatabase(DocumentsMember.DATABASE).getCollection(collection);
                assertThat(documents.countDocuments(Document.parse("{'_id.room_number': {$gte: 40}}")))
                        .isEqualTo(20);
                assertThat(documents.countDocuments()).isEqualTo(60);
            }
        } finally {
            release.destroyForcibly().onExit().join();
        }
    }

    private static String contentsOn(Process member, BufferedReader answers) throws IOException {
        member.getOutputStream().write('\n');
        member.getOutputStream().flush();
        return answers.lines()
                .filter(line -> line.startsWith("[Room"))
                .findFirst()
                .orElseThrow();
    }

    private static MappingMongoConverter converter() {
        MongoCustomConversions conversions =
                MongoCustomConversions.create(options -> options.bigDecimal(BigDecimalRepresentation.DECIMAL128));
        MongoMappingContext context = new MongoMappingContext();
        context.setSimpleTypeHolder(conversions.getSimpleTypeHolder());
        context.setFieldNamingStrategy(new SnakeCaseFieldNamingStrategy());
        MappingMongoConverter converter = new MappingMongoConverter(NoOpDbRefResolver.INSTANCE, context);
        converter.setCustomConversions(conversions);
        converter.afterPropertiesSet();
        return converter;
    }
}
