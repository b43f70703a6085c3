-- Run once, when PostgreSQL starts on an empty volume.
\getenv feasilab_password FEASILAB_DB_PASSWORD
\getenv mlflow_password MLFLOW_DB_PASSWORD
\getenv analyst_password ANALYST_PASSWORD

CREATE ROLE feasilab LOGIN PASSWORD :'feasilab_password';
CREATE ROLE mlflow LOGIN PASSWORD :'mlflow_password';
CREATE ROLE analyst LOGIN PASSWORD :'analyst_password';

CREATE DATABASE feasilab OWNER feasilab;
CREATE DATABASE mlflow OWNER mlflow;
REVOKE ALL ON DATABASE feasilab, mlflow, postgres FROM PUBLIC;

-- The analyst may read every table and view that a migration makes, and nothing more.
GRANT CONNECT ON DATABASE feasilab TO analyst;
\connect feasilab
ALTER DEFAULT PRIVILEGES FOR ROLE feasilab IN SCHEMA public GRANT SELECT ON TABLES TO analyst;
