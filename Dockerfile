FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt '/source[s3]' \
    && useradd --create-home --uid 1000 linkspace \
    && install -d -o linkspace /files /home/linkspace/.cache

USER linkspace
WORKDIR /home/linkspace
EXPOSE 8000
ENTRYPOINT ["linkspace"]
