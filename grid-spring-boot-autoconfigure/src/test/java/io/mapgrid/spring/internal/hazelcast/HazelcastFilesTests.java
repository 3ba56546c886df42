package io.mapgrid.spring.internal.hazelcast;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import java.io.IOException;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.config.ConfigDataResourceNotFoundException;
import org.springframework.core.io.ClassPathResource;

class HazelcastFilesTests extends ImportFixture {

    @Test
    void xmlAndYamlGiveTheSameProperties() {
        assertThat(imported("classpath:hazelcast/library.yaml"))
                .containsEntry("grid.cluster.name", "bibliothèque")
                .isEqualTo(imported("classpath:hazelcast/library.xml"));
    }

    @ParameterizedTest
    @CsvSource({"UTF-8,true", "UTF-16LE,true", "UTF-16BE,true", "UTF-16LE,false", "UTF-16BE,false", "UTF-32LE,true"})
    void encodingAndLineEndsChangeNothing(String charset, boolean mark) throws IOException {
        for (String name : new String[] {"library.xml", "library.yaml"}) {
            String text = new ClassPathResource("hazelcast/" + name).getContentAsString(UTF_8);
            String saved = (mark ? "\uFEFF" : "") + "\r\n" + text.replace("\n", " \r\n");

            assertThat(imported(write(name, saved.getBytes(Charset.forName(charset)))))
                    .isEqualTo(imported("classpath:hazelcast/" + name));
        }
    }

    @Test
    void codePageIsUsedOnlyIfDeclared() {
        String body = "<hazelcast>\n<cluster-name>café</cluster-name></hazelcast>";
        String declared = "<?xml version='1.0' encoding='ISO-8859-1'?>" + body;

        assertThat(imported(write("a.xml", declared.getBytes(ISO_8859_1)))).containsEntry("grid.cluster.name", "café");
        assertRefused(write("b.xml", body.getBytes(ISO_8859_1))).hasMessageContaining("line 2 is not valid UTF-8");
    }

    @Test
    void caseAndPaddingMatterOnlyInNamesOfMaps() {
        String file = xml("""
                <MAP Name=" Cars ">
                  <In-Memory-Format> Object\u00A0</In-Memory-Format>
                  <read_backup_data>
                    TRUE
                  </read_backup_data>
                </MAP>""");

        assertThat(imported(file))
                .containsOnly(
                        entry("grid.maps[Cars].in-memory-format", "object"),
                        entry("grid.maps[Cars].read-backup-data", "true"));
    }

    @Test
    void externalEntityIsNotRead() {
        String secret = write("secret.txt", "swordfish");
        String file = write("a.xml", """
                <!DOCTYPE hazelcast [<!ENTITY name SYSTEM "%s">]>
                <hazelcast><cluster-name>&name;</cluster-name></hazelcast>""".formatted(secret));

        assertRefused(file).hasMessageContaining("DOCTYPE").hasMessageNotContaining("swordfish");
    }

    @Test
    void onlyLocalFilesAreRead() {
        String archive = "jar:" + write("a.jar", "") + "!/hazelcast.xml";

        assertRefused(archive).hasMessageContaining("not a local Hazelcast file");
        assertRefused(xml("<import resource='" + archive + "'/>")).hasMessageContaining("not a local Hazelcast file");
    }

    @Test
    void missingFileStopsStartUpUnlessOptional() {
        assertThatThrownBy(() -> imported("classpath:absent.xml"))
                .isInstanceOf(ConfigDataResourceNotFoundException.class);
        assertThat(environment("optional:hazelcast:classpath:absent.xml").getProperty("grid.cluster.name"))
                .isNull();
    }

    @Test
    void unreadableFileNamesTheCause() {
        assertRefused(xml("<map name='a'>")).hasMessageContainingAll("hazelcast.xml", "line 3");
        assertRefused(yaml("map:\n\ta: 1")).hasMessageContainingAll("hazelcast.yaml", "line 3");
        assertRefused(yaml("cluster-name:\u00A0a\nmap: {}")).hasMessageContaining("Line 2 has a no-break space");
        assertRefused(yaml("cluster-name:")).hasMessageContaining("is empty");
        assertRefused(write("empty.yaml", "")).hasMessageContaining("no Hazelcast configuration");
        assertRefused(write("client.xml", "<hazelcast-client/>")).hasMessageContaining("configures a client");
        assertRefused(yaml("map: &self\n  a: *self")).hasMessageContaining("too deep");
        assertRefused(write("flat.yaml", "hazelcast:\nmap:\n  a: {}")).hasMessageContaining("must be indented");
    }

    @Test
    void variablesComeFromTheEnvironment() {
        String file = xml("""
                <cluster-name>${team}-${stage:test}</cluster-name>
                <license-key>${never.set}</license-key>
                <map name="${team}"><backup-count>${grid.copies}</backup-count></map>""");

        assertThat(imported(file, "team=blue", "grid.copies=3"))
                .containsOnly(entry("grid.cluster.name", "blue-test"), entry("grid.maps[blue].backup-count", "3"));
        assertRefused(file, "team=blue").hasMessageContainingAll("backup-count", "grid.copies");
    }

    @Test
    void encryptedValueIsRefused() {
        assertRefused(xml("<cluster-name>$ENC{abc}</cluster-name>")).hasMessageContaining("encrypted");
    }

    @Test
    void importsAreMergedAndEachIsReadOnce() {
        write("common.xml", "<hazelcast><map name='a'><indexes><index>x</index></indexes></map></hazelcast>");
        write("more.yaml", "hazelcast:\n  import: [common.xml]\n  map:\n    a:\n      backup-count: 4");
        String file = xml("<import resource='${part}.yaml'/><import resource='common.xml'/>");

        assertThat(imported(file, "part=more"))
                .containsOnly(
                        entry("grid.maps[a].backup-count", "4"),
                        entry("grid.maps[a].indexes[0].type", "hash"),
                        entry("grid.maps[a].indexes[0].attributes[0]", "x"));
    }

    @Test
    void badImportNamesTheCause() {
        write("other.xml", "<hazelcast><cluster-name>b</cluster-name></hazelcast>");

        assertRefused(xml("<import resource='hazelcast.xml'/>")).hasMessageContaining("circle");
        assertRefused(xml("<import resource='gone.xml'/>")).hasMessageContaining("'gone.xml', which does not exist");
        assertRefused(xml("<import resource='other.xml'/><cluster-name>a</cluster-name>"))
                .hasMessageContainingAll("contradicts", "other.xml", "hazelcast.xml");
    }

    @Test
    void yamlAnchorsAreExpanded() {
        String file = yaml("""
                map:
                  a: &base {backup-count: 2, max-idle-seconds: 5}
                  b: {<<: *base, backup-count: 3}""");

        assertThat(imported(file))
                .contains(entry("grid.maps[b].backup-count", "3"), entry("grid.maps[b].max-idle", "5s"));
    }

    @Test
    void springXmlIsRead() {
        String file = write("beans.xml", """
                <beans xmlns:hz="http://www.hazelcast.com/schema/spring">
                  <bean id="unrelated" class="java.lang.Object"/>
                  <hz:hazelcast id="instance"><hz:config>
                    <hz:map name="boats" backup-count="2">
                      <hz:map-eviction comparator-class-name="com.acme.Heaviest"/>
                      <hz:map-store implementation="boatStore"/>
                      <hz:indexes>
                        <hz:index attribute="flag"/>
                        <hz:index attribute="tons" ordered="true"/>
                      </hz:indexes>
                    </hz:map>
                  </hz:config></hz:hazelcast>
                </beans>""");

        assertThat(imported(file))
                .contains(
                        entry("grid.maps[boats].backup-count", "2"),
                        entry("grid.maps[boats].eviction.comparator", "com.acme.Heaviest"),
                        entry("grid.maps[boats].map-store.bean", "boatStore"),
                        entry("grid.maps[boats].indexes[0].type", "hash"),
                        entry("grid.maps[boats].indexes[1].type", "sorted"),
                        entry("grid.maps[boats].indexes[1].attributes[0]", "tons"));
    }
}
