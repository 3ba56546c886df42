<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- No parent: its versions of other libraries would come along into every build that imports this. -->
  <groupId>io.mapgrid</groupId>
  <artifactId>mapgrid-bom</artifactId>
  <version>0.2.0</version>
  <packaging>pom</packaging>
  <name>MapGrid bill of materials</name>
  <description>The versions of MapGrid's modules</description>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>grid-engine</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>grid-jcache</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>mapstore-jdbc</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>mapstore-mongo</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>grid-spring-boot-autoconfigure</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>grid-spring-session</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>grid-spring-boot-starter</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.mapgrid</groupId>
        <artifactId>grid-spring-boot-starter-test</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
